using Troupe.Settings;

namespace Troupe.Cli;

/// <summary><c>[SERVICES_EXEC]</c>: sends components to connectors and to other applications. It comes last, when all components are known.</summary>
internal sealed class RoutingFeature : Feature
{
    private const string Section = "SERVICES_EXEC";
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    public override int Order => 1000;

    public override void Configure(NodeStartup startup)
    {
        var assignments = AssignmentsFeature.Of(startup);
        var lines = assignments.Entries.Where(entry => entry.Section == Section).ToList();
        if (lines.Count == 0) return;
        startup.Options.AddConnector(new ApplicationConnector());
        var known = startup.Options.Components.Select(signature => signature.Name).ToHashSet(StringComparer.OrdinalIgnoreCase);
        var paths = lines.Select(line => Route.Of(line, assignments, startup.Options)).ToList();
        // Only a node that is about to run may connect to anything.
        if (startup.Arguments.CommandResult.Command.Name == "node")
            foreach (var path in paths.Select(route => route.Application).OfType<InstancePath>().Distinct()) Borrow(startup.Options, assignments, path, known);
        foreach (var name in known)
            if (assignments.Match(Section, name) is { } line) Route.Of(line, assignments, startup.Options).Apply(name, startup.Options.ComponentSettings(name), assignments);
    }

    /// <summary>Takes the signatures that this node lacks from the application that runs their components.</summary>
    private static void Borrow(NodeOptions options, Assignments assignments, InstancePath path, HashSet<string> known)
    {
        var router = $"{(path.Host.Contains(':', StringComparison.Ordinal) ? $"[{path.Host}]" : path.Host)}:{path.Port}";
        var spelt = assignments.Entries.Where(entry => entry.Section == Section && !entry.Name.AsSpan().ContainsAny('*', '?')).Select(entry => entry.Name.ToUpperInvariant());
        try
        {
            var signatures = FetchAsync().WaitAsync(Patience).GetAwaiter().GetResult();
            foreach (var name in signatures.Select(signature => signature.Name).Union(spelt))
            {
                if (known.Contains(name) || assignments.Match(Section, name) is not { } line || Route.Of(line, assignments, options) is not { } route || route.Application != path) continue;
                if (signatures.FirstOrDefault(signature => signature.Name.Equals(route.Target ?? name, StringComparison.OrdinalIgnoreCase)) is not { } found)
                {
                    Output.Warn($"{line.Source}: {router} has no component {route.Target ?? name}. Load it there, and restart this node.");
                    continue;
                }
                options.AddSignature(found.Name == name ? found : found with { Name = name, Id = Guid.Empty });
                known.Add(name);
            }
        }
        catch (Exception e) when (e is ComponentException or TimeoutException)
        {
            Output.Warn($"{router} gave no signatures ({e.Message.TrimEnd('.')}). Only components that this node knows are sent there: give it the others with --signatures, or start it later.");
        }

        async Task<IReadOnlyList<Signature>> FetchAsync()
        {
            await using var client = await TroupeClient.ConnectAsync(router, link => (link.Token, link.Tls, link.AuthorityFile) =
                (options.Routers.TryGetValue(router, out var token) ? token : null, path.Connector == "TLS", path.Connector == "TLS" ? options.AuthorityFile : null));
            return await client.GetSignaturesAsync();
        }
    }

    // A node's options do not list their components, so these are all that it could have; settings for one that it lacks do no harm.
    /// <summary>Where one line sends a component: <c>$path:name options</c>.</summary>
    private sealed record Route(string? PathName, string Path, InstancePath? Application, string? Target, string Options)
    {
        public static Route Of(Assignment line, Assignments assignments, NodeOptions options)
        {
            var words = line.Value.Split([' ', '\t'], 2);
            if (words[0] is not ['$', .. var rest]) return new(null, "", null, null, "");
            var parts = rest.Split(':', 2);
            var path = options.Paths.TryGetValue(parts[0], out var network) ? network : assignments.FindPath(parts[0])?.Value ?? (PathText.ComponentConnector(parts[0]) is not null ? parts[0]
                : throw new FormatException($"{line.Source}: the path ${parts[0]} is not defined. Add it to [PATHS]."));
            var application = network is null ? null : InstancePath.Parse(network);
            // A caller and its server often share one file, and on the server the line means "here".
            return application is not null && IsThisNode(application, options) ? new(null, "", null, null, "")
                : new(parts[0], path, application, parts is [_, { Length: > 0 } target] ? target : null, words.ElementAtOrDefault(1) ?? "");
        }

        private static bool IsThisNode(InstancePath path, NodeOptions options) =>
            path.Port == options.Port && ((string?[])["localhost", "127.0.0.1", "::1", options.Bind, options.Advertise, Environment.MachineName]).Contains(path.Host, StringComparer.OrdinalIgnoreCase);

        public void Apply(string component, IDictionary<string, string> settings, Assignments assignments)
        {
            if (PathName is null) return;
            if (Application is not null)
            {
                (settings["connector"], settings["path"], settings["component"]) = (ApplicationConnector.Code, $"${PathName}", Target ?? component);
                return;
            }
            if (PathText.ComponentConnector(Path) is { } connector) settings["connector"] = connector;
            else settings["data-source"] = PathName.ToLowerInvariant();
            var shared = assignments.Find("DRIVER_SETTINGS", $"USYS${PathText.CodeOf(Path)}_PARAMS")?.Value;
            foreach (var (name, value) in PathText.Options(shared).Concat(PathText.Options(Options)))
                settings[name.ToLowerInvariant() switch { "svc" => "address", "euser" => "user", "epass" => "password", var other => other }] = value;
        }
    }
}
