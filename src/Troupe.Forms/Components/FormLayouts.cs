using System.Collections.Concurrent;

namespace Troupe.Forms;

/// <summary>The layouts of a node's forms. A form without a file gets one that shows every field.</summary>
internal sealed class FormLayouts(WebOptions options)
{
    private readonly ConcurrentDictionary<Type, Layout> _known = new();

    public Layout Get(Type form, ComponentStructure structure)
    {
        if (_known.TryGetValue(form, out var layout) && layout.IsCurrent) return layout;
        LayoutFile? Find(string file) => LayoutFile.Find(file, form.Assembly, options.LayoutDirectory);
        var name = $"{form.Name}.html";
        return _known[form] = new(Find(name) ?? new(name, null, default, $"<body>{string.Concat(structure.Select(Draw))}</body>"), structure, Find);
    }

    private static string Draw(Entity entity)
    {
        var name = System.Net.WebUtility.HtmlEncode(entity.Name);
        var fields = entity.Model.Fields.Where(field => field.Type.Kind != DataKind.Bytes && field.Name != "U_VERSION").Select(field =>
            $"<label>{field.Name} <input id=\"ufld:{field.Name}.{name}\"{(field.Type.Kind == DataKind.Boolean ? " type=checkbox" : "")}{(entity.IsUp ? " readonly" : "")}></label>");
        return $"<fieldset id=\"uent:{name}\" data-uniface-rows=10 data-uniface-allow=\"{(entity.IsUp ? "" : "create remove")}\"><legend>{name}</legend>" +
            $"<div class=fields id=\"uocc:{name}\">{string.Concat(fields)}{string.Concat(entity.Inner.Select(Draw))}</div></fieldset>";
    }
}
