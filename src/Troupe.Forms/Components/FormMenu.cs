using System.Text.Json.Serialization;

namespace Troupe.Forms;

/// <summary>A menu of a menu bar.</summary>
/// <param name="Title">What the bar shows.</param>
/// <param name="Items">Its choices.</param>
public sealed record FormMenu(string Title, params IReadOnlyList<FormMenuItem> Items);

/// <summary>A choice in a menu or on the tool bar.</summary>
/// <param name="Title">What it shows.</param>
/// <param name="Macro">What it queues.</param>
public sealed record FormMenuItem(string Title, string Macro = "")
{
    /// <summary>The <c>option</c> trigger, which runs in place of the macro.</summary>
    [JsonIgnore]
    public Func<TriggerEvent, ValueTask<TriggerResult>>? Option { get; init; }
}
