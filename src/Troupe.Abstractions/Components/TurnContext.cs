using Troupe.Delivery;

namespace Troupe;

/// <summary>One turn of an instance: an operation, a message or a trigger.</summary>
public abstract class TurnContext
{
    /// <summary>Flows with the turn's code, so a call joins its chain whichever reference or service makes it.</summary>
    internal static readonly AsyncLocal<TurnContext?> Ambient = new();

    internal TurnContext() { }

    /// <summary>Who sent the call or message.</summary>
    public abstract Caller Caller { get; }

    /// <summary>The operation; null in a message or trigger.</summary>
    public abstract OperationSignature? Operation { get; }

    /// <summary>Cancelled when the caller's deadline passes or the node gives up waiting for the turn.</summary>
    public abstract CancellationToken CancellationToken { get; }

    /// <summary>The same number in every turn of one call chain, on any node.</summary>
    public long ChainId => OutgoingChain.Root;

    /// <summary>Has work that is not part of the instance's state undone if this turn throws, or the one that it is a callback of. The latest runs first.</summary>
    public abstract void OnFailure(Action undo);

    internal abstract Chain OutgoingChain { get; }

    internal abstract Caller AsCaller { get; }

    internal abstract bool IsRunningOn(Sender sender);

    /// <summary>Adds a durable post to the turn's commit; false if the turn has ended meanwhile.</summary>
    internal abstract bool TryCommitWith(Envelope post);

    /// <summary>The turn's code now waits for one of its calls, so callbacks may come in.</summary>
    internal abstract void BeginWait(bool blocking);

    /// <summary>A call that was waited for has its answer. Runs <paramref name="resume"/> once no callback is running.</summary>
    internal abstract void EndWait(IResumable resume);
}
