namespace Troupe;

/// <summary>A failure that had no caller to go to, or that an instance escalated.</summary>
/// <param name="Instance">The instance that failed.</param>
/// <param name="Error">What it threw.</param>
/// <param name="Escalated">Whether it was stopped for it, by its policy or for using up its restarts.</param>
public sealed record Failure(string Instance, ComponentException Error, bool Escalated);
