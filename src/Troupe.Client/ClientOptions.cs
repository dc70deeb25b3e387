using Microsoft.Extensions.Logging;

namespace Troupe;

/// <summary>How a <see cref="TroupeClient"/> connects and what it registers.</summary>
public sealed class ClientOptions
{
    /// <summary>The token, for a node that asks for one.</summary>
    public string? Token { get; set; }

    /// <summary>Whether the link uses TLS. Setting <see cref="AuthorityFile"/> implies it.</summary>
    public bool Tls { get; set; }

    /// <summary>A PEM file with the authority that signed the nodes' certificates. Without it, the system's authorities are trusted.</summary>
    public string? AuthorityFile { get; set; }

    /// <summary>A symbolic name to register, so that this client can be posted to. Connecting fails with -23 if it is taken.</summary>
    public string? Application { get; set; }

    /// <summary>The user to register under. With a token it is always the token's user.</summary>
    public string? User { get; set; }

    /// <summary>Receives the messages posted to the registered name, one at a time and in order. Its second argument is the client.</summary>
    public Func<Message, ITroupe, ValueTask>? ReceiveMessage { get; set; }

    /// <summary>Hears of a plain post that this client accepted but could not deliver. It is logged in any case.</summary>
    public Action<Message, ComponentException>? PostFailed { get; set; }

    /// <summary>The deadline of a call that gives none, and how long disposing waits for accepted posts. 30 s by default.</summary>
    public TimeSpan Deadline { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>How many posts to one instance may be on their way. 10,000 by default.</summary>
    public int WindowMessages { get; set; } = 10_000;

    /// <summary>How many bytes those posts may have; one message always fits. 64 MiB by default.</summary>
    public long WindowBytes { get; set; } = 64 << 20;

    /// <summary>Where to log; nowhere by default.</summary>
    public ILoggerFactory? LoggerFactory { get; set; }
}
