using Microsoft.Extensions.Time.Testing;

namespace Troupe.Testing;

/// <summary>A real node for one test, on a free port and in virtual time. Its store is in memory where the system offers that, and goes with it.</summary>
public sealed class TestNode : ITroupe, IAsyncDisposable
{
    private readonly string _folder = System.IO.Path.Combine(Directory.Exists("/dev/shm") ? "/dev/shm" : System.IO.Path.GetTempPath(), $"troupe-test-{Guid.NewGuid():N}");
    private readonly Action<NodeOptions>? _configure;

    private TestNode(Action<NodeOptions>? configure) => _configure = configure;

    /// <summary>The node itself; a new one after each restart.</summary>
    public TroupeNode Node { get; private set; } = null!;

    /// <summary>The clock of timers, leases and idleness. It stands still until it is advanced.</summary>
    public FakeTimeProvider Time { get; } = new(DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds()));

    /// <inheritdoc/>
    public InstancePath Path => Node.Path;

    /// <summary>Starts a node. Add the components under test, and stand-ins for those that they call.</summary>
    public static async Task<TestNode> StartAsync(Action<NodeOptions>? configure = null)
    {
        var node = new TestNode(configure);
        try { await node.RestartAsync().ConfigureAwait(false); }
        catch
        {
            await node.DisposeAsync().ConfigureAwait(false);
            throw;
        }
        return node;
    }

    /// <summary>Stops the node and starts another on the same store, so that only what is durable remains. Take new references afterwards.</summary>
    /// <param name="outage">How much virtual time passes in between.</param>
    public async Task RestartAsync(TimeSpan outage = default)
    {
        if (Node is not null) await Node.DisposeAsync().ConfigureAwait(false);
        Time.Advance(outage);
        Node = await TroupeNode.StartAsync(options =>
        {
            (options.Port, options.DataDirectory, options.Time) = (0, _folder, Time);
            Probe.AddTo(options);
            _configure?.Invoke(options);
        }).ConfigureAwait(false);
    }

    /// <inheritdoc/>
    public InstanceRef Instance(string destination) => Node.Instance(destination);

    /// <summary>Stops the node and deletes its store.</summary>
    public async ValueTask DisposeAsync()
    {
        if (Node is not null) await Node.DisposeAsync().ConfigureAwait(false);
        if (Directory.Exists(_folder)) Directory.Delete(_folder, recursive: true);
    }
}
