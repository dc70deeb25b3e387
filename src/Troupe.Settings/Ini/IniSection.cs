namespace Troupe.Settings;

/// <summary>A section, with the entries under all headers of that name.</summary>
public sealed class IniSection
{
    internal IniSection(string name, int line) => (Name, Line) = (name, line);

    /// <summary>Its name, as first written.</summary>
    public string Name { get; }

    /// <summary>The line of its first header, from 1.</summary>
    public int Line { get; }

    /// <summary>Its entries in the file's order, repeated names included.</summary>
    public IReadOnlyList<IniEntry> Entries => Items;

    internal List<IniEntry> Items { get; } = [];

    /// <summary>The end of its last line, where a new entry goes.</summary>
    internal int End { get; set; }
}
