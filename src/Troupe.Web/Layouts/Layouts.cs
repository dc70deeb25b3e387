using System.Collections.Concurrent;

namespace Troupe.Web;

/// <summary>A node's layouts. One whose files have changed is read again.</summary>
internal sealed class Layouts(WebOptions options)
{
    private readonly ConcurrentDictionary<(Type, string), Layout> _known = new();

    public Layout Get(Type component, string name, ComponentStructure structure)
    {
        if (_known.TryGetValue((component, name), out var layout) && layout.IsCurrent) return layout;
        LayoutFile? Find(string file) => LayoutFile.Find(file, component.Assembly, options.LayoutDirectory);
        return _known[(component, name)] = new(Find(name)
            ?? throw new ComponentException(WebErrorNumber.InvalidLayout, $"{component.Name} has no layout {name}. Make it an EmbeddedResource of its project, or put it in the folder web.layouts."), structure, Find);
    }
}
