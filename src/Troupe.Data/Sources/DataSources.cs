using Microsoft.Extensions.DependencyInjection;

namespace Troupe.Data;

/// <summary>A node's data sources by name.</summary>
internal sealed class DataSources(NodeOptions node) : IDisposable
{
    private readonly Dictionary<string, DataSourceOptions> _declared = new(StringComparer.OrdinalIgnoreCase) { ["default"] = new() };
    private readonly Dictionary<string, DataSource> _open = new(StringComparer.OrdinalIgnoreCase);

    public static DataSources Of(InstanceContext instance) => instance.Services.GetService<DataSources>()
        ?? throw new ComponentException(ErrorNumber.InvalidPath, $"{instance.Signature.Name} uses a database, but this node has no data sources. Call options.AddData() when you start it.");

    public static bool IsDefault(string name) => Canonical(name) == "default";

    public static string Canonical(string name) => name.TrimStart('$').ToLowerInvariant() is var plain && plain == "def" ? "default" : plain;

    public DataSourceOptions Declare(string name) => _declared.TryGetValue(Canonical(name), out var options) ? options : _declared[Canonical(name)] = new();

    public DataSource Get(string name)
    {
        name = Canonical(name);
        lock (_open)
        {
            if (_open.TryGetValue(name, out var source)) return source;
            var options = _declared.GetValueOrDefault(name)
                ?? throw new ComponentException(ErrorNumber.InvalidPath, $"No data source is called {Spelling.Excerpt(name)}. Set data-sources.NAME.connection, or use one of: {string.Join(", ", _declared.Keys)}.");
            return _open[name] = new(name, options, options.Connection ?? "sqlite:" + Path.Combine(Directory.CreateDirectory(node.DataDirectory).FullName, "entities.db"));
        }
    }

    public void Dispose()
    {
        lock (_open)
            foreach (var source in _open.Values) source.Dispose();
    }
}
