namespace Troupe;

/// <summary>A reference to an instance that can travel as an argument, a result or part of a record.</summary>
/// <param name="Address">The instance's destination; null or empty for the empty handle.</param>
public readonly record struct Handle(string? Address)
{
    /// <summary>Whether it refers to nothing.</summary>
    public bool IsEmpty => string.IsNullOrEmpty(Address);

    /// <inheritdoc/>
    public override string ToString() => Address ?? "";
}
