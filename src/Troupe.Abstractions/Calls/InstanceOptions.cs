using System.Collections.Frozen;

namespace Troupe;

/// <summary>How a new instance is made.</summary>
public sealed record InstanceOptions
{
    /// <summary>Whether the creating instance becomes its parent, and deletes it before itself. By default the signature decides.</summary>
    public bool? Attached { get; init; }

    /// <summary>Whether its operations run asynchronously unless a call says otherwise. By default the signature decides.</summary>
    public bool? Async { get; init; }

    /// <summary>Properties for the component or its connector to read.</summary>
    public IReadOnlyDictionary<string, string> Properties { get; init; } = FrozenDictionary<string, string>.Empty;
}
