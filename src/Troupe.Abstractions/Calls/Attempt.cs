namespace Troupe;

/// <summary>What a <c>Try…</c> method returns in place of throwing: Uniface's <c>$status</c> and <c>$procerror</c>.</summary>
public readonly struct Attempt
{
    /// <summary><c>$status</c>: negative after a failure.</summary>
    public long Status { get; init; }

    /// <summary>The failure, or null.</summary>
    public ComponentException? Error { get; init; }

    /// <summary>The answer, after an activation that succeeded.</summary>
    public ActivationResult Answer { get; init; }
}
