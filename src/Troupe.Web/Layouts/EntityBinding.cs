using System.Text.Json.Serialization;

namespace Troupe.Web;

/// <summary>What a layout shows of an entity. Its JSON is the browser's <c>EntityDefinition</c>.</summary>
internal sealed class EntityBinding(string name)
{
    public string Name => name;

    /// <summary>The model that the layout's IDs give, which is only part of the names that scripts see.</summary>
    public string? Model { get; set; }

    /// <summary>Whether it has a <c>uocc:</c> element. Otherwise its fields show the current occurrence.</summary>
    public bool Repeats { get; set; }

    /// <summary>The place of that element in the document.</summary>
    [JsonIgnore]
    public int Order { get; set; }

    public bool CanCreate { get; set; }

    public bool CanRemove { get; set; }

    /// <summary>How many occurrences are shown at most; null for all.</summary>
    [JsonIgnore]
    public int? Rows { get; set; }

    public List<FieldBinding> Fields { get; } = [];

    public List<EntityBinding> Inner { get; } = [];
}

/// <summary>A field that a layout shows. No other field reaches the browser.</summary>
/// <param name="Name">Its name, without the entity's.</param>
/// <param name="Required">Whether it may not be empty.</param>
/// <param name="MaxLength">The most characters; 0 for no limit.</param>
/// <param name="Values">The values allowed, if they are listed.</param>
internal sealed record FieldBinding(string Name, bool Required, int MaxLength, IReadOnlyList<string> Values)
{
    /// <summary>Whether the layout has a control for it that is neither read-only nor disabled.</summary>
    public bool Writable { get; set; }

    /// <summary>The place in the document of its first control that can be changed, or else of its first element.</summary>
    [JsonIgnore]
    public int Order { get; set; }
}
