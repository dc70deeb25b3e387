using Microsoft.Extensions.DependencyInjection;
using Troupe.Settings;

namespace Troupe.Cli;

/// <summary><c>[SERVICES_EXEC]</c>: sends components to connectors and to other applications. It comes last, when all components are known.</summary>
internal sealed class RoutingFeature : Feature
{
    public override int Order => 1000;

    public override void Configure(NodeStartup startup)
    {
        var (assignments, options) = (AssignmentsFeature.Of(startup), startup.Options);
        var remote = (from line in assignments.Entries
                      where line.Section == Route.Section
                      let application = Route.Of(line, assignments, options)?.Application
                      where application is not null
                      select (Pattern: line.Key, Application: application)).ToList();
        SortedSet<string> unused = new(StringComparer.OrdinalIgnoreCase);
        foreach (var signature in options.Components.ToList()) Apply(signature, assignments, options, unused);
        if (unused.Count > 0) Output.Warn($"These connector options mean nothing to Troupe: {string.Join(", ", unused.Take(200))}.");

        if (remote.Count == 0) return;
        foreach (var connector in ApplicationConnector.Both()) options.AddConnector(connector);
        // No component's name holds a wildcard, so a line with one always asks: it may match more there than here.
        var known = options.Components.Select(signature => signature.Name).ToHashSet(StringComparer.OrdinalIgnoreCase);
        if (remote.Where(line => !known.Contains(line.Pattern)).Select(line => line.Application).Distinct().ToList() is not [_, ..] applications) return;
        // This runs only when a node is built, which is the last moment at which it can learn of a component.
        startup.Builder.Host.ConfigureContainer<IServiceCollection>((_, _) =>
        {
            foreach (var signature in new BorrowedSignatures(assignments, options).FindAsync(applications).GetAwaiter().GetResult()) Apply(signature, assignments, options.AddSignature(signature), unused);
        });
    }

    private static void Apply(Signature signature, Assignments assignments, NodeOptions options, ISet<string> unused)
    {
        var settings = options.ComponentSettings(signature.Name);
        var route = Route.Find(signature.Name, assignments, options);
        if (route?.Application is { } application)
        {
            (settings["connector"], settings["path"], settings["component"]) = (ApplicationConnector.NameFor(signature), application.ToString(), route.Target ?? signature.Name);
            return;
        }
        if (route is not null)
        {
            if (PathText.ComponentConnector(route.Path) is { } connector) settings["connector"] = connector;
            else settings["data-source"] = route.PathName.ToLowerInvariant();
        }
        switch ((settings.TryGetValue("connector", out var chosen) ? chosen : signature.Connector)?.ToUpperInvariant())
        {
            case "SOAP":
                ApplyOptions("SOP", "address", SoapOptions.Read);
                break;
            case "COM":
                ApplyOptions("COM", "server", ComOptions.Read);
                break;
        }

        // The line wins over its path, that over the node's settings, and those over what is said of the whole connector.
        void ApplyOptions(string code, string target, Func<string, IEnumerable<(string Name, string? Setting, string Value)>> read)
        {
            var path = route?.Path ?? assignments.FindPath(code)?.Value ?? "";
            var login = ((string[])[target, "user", "password"]).Zip(PathText.CodeOf(path) == code ? PathText.FieldsOf(path) : [])
                .Where(field => field.Second is not ("" or "?") && (field.First != "address" || field.Second.Contains("://", StringComparison.Ordinal))).ToList();
            var shared = Known(assignments.Find("DRIVER_SETTINGS", $"USYS${code}_PARAMS")?.Value);
            foreach (var (name, value) in (route is null ? shared.Concat(login) : shared).Reverse()) settings.TryAdd(name, value);
            foreach (var (name, value) in route is null ? [] : login.Concat(Known(route.Options))) settings[name] = value;

            IEnumerable<(string, string)> Known(string? text)
            {
                foreach (var (name, setting, value) in read(text ?? ""))
                {
                    if (setting is null) unused.Add(name);
                    else yield return (setting, value);
                }
            }
        }
    }
}
