namespace Troupe;

/// <summary>An OUT parameter: the operation sets <see cref="Value"/>, and the caller reads it after the call.</summary>
public sealed class Out<T>
{
    /// <summary>The value.</summary>
    public T Value { get; set; } = default!;
}

/// <summary>An INOUT parameter: the value goes to the operation, and comes back as the operation left it.</summary>
/// <param name="value">The value that goes in.</param>
public sealed class InOut<T>(T value)
{
    /// <summary>The value.</summary>
    public T Value { get; set; } = value;
}

/// <summary>Returned by an operation to set <c>$status</c> instead of a result. A negative one is an answer, not an error.</summary>
/// <param name="Value">The status.</param>
public readonly record struct OperationStatus(long Value)
{
    /// <summary>A number as a status.</summary>
    public static implicit operator OperationStatus(long value) => new(value);
}
