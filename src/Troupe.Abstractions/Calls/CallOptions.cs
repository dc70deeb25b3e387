namespace Troupe;

/// <summary>Options of one call or post.</summary>
public sealed record CallOptions
{
    /// <summary>How long to wait, from the moment of the call; positive and at most a day. The default is 30 s. After it comes -32, outcome unknown.</summary>
    public TimeSpan? Deadline { get; init; }

    /// <summary>Makes an activation or durable post safe to repeat: one effect and the first answer, per instance. Up to 256 bytes.</summary>
    public string? IdempotencyKey { get; init; }

    /// <summary>True to go on once the call is in the mailbox, false to wait for the operation. By default the instance and the signature decide.</summary>
    public bool? Async { get; init; }

    /// <summary>Whether to run the operation on a temporary instance of the component that the destination names.</summary>
    public bool Stateless { get; init; }

    /// <summary>Whether <c>PostAsync</c> waits until the message is in the receiver's mailbox, so that a refusal is thrown. A post along a path always does.</summary>
    public bool Confirm { get; init; }

    /// <summary>
    /// Whether a post completes only once its receiver has handled it. A plain post then throws what the handler threw; a durable one
    /// has been applied or parked. It has no effect on a durable post inside a turn, or on one along a path.
    /// </summary>
    public bool AwaitHandling { get; init; }
}
