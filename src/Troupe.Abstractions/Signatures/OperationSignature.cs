using System.Collections.Frozen;

namespace Troupe;

/// <summary>An operation of a component.</summary>
public sealed record OperationSignature
{
    /// <summary>Its name, in upper case.</summary>
    public required string Name { get; init; }

    /// <summary>The name that a foreign implementation knows it by, if that differs.</summary>
    public string? LiteralName { get; init; }

    /// <summary>Its parameters, in order.</summary>
    public IReadOnlyList<ParameterSignature> Parameters { get; init; } = [];

    /// <summary>The type of its result; null if it has none.</summary>
    public DataType? Result { get; init; }

    /// <summary>Whether it answers with a status.</summary>
    public bool ReturnsStatus { get; init; }

    /// <summary>Whether it runs asynchronously unless the call or the instance says otherwise.</summary>
    public bool Async { get; init; }

    /// <summary>Whether SOAP callers may activate it.</summary>
    public bool Soap { get; init; }

    /// <summary>Whether browsers may activate it.</summary>
    public bool Web { get; init; }

    /// <summary>What it does.</summary>
    public string? Description { get; init; }

    /// <summary>What its result or status means.</summary>
    public string? Returns { get; init; }

    /// <summary>What must hold before it is called.</summary>
    public string? Precondition { get; init; }

    /// <summary>What holds afterwards.</summary>
    public string? Postcondition { get; init; }

    /// <summary>Words to find it by.</summary>
    public IReadOnlyList<string> Keywords { get; init; } = [];

    /// <summary>Whatever a connector or tool keeps about it.</summary>
    public IReadOnlyDictionary<string, string> Properties { get; init; } = FrozenDictionary<string, string>.Empty;
}
