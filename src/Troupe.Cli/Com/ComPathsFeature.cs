using System.Text.RegularExpressions;

namespace Troupe.Cli;

/// <summary>What only COM's assignments have: the path <c>COM:server|user|password</c>, and semicolons between properties. It follows the routing.</summary>
internal sealed partial class ComPathsFeature : Feature
{
    public override int Order => 1001;

    public override void Configure(NodeStartup startup)
    {
        var assignments = AssignmentsFeature.Of(startup);
        foreach (var component in startup.Options.Components)
        {
            if (assignments.Match("SERVICES_EXEC", component.Name)?.Value.Split([' ', '\t'], 2) is not [['$', .. var target], .. var rest]) continue;
            var path = assignments.FindPath(target.Split(':')[0])?.Value ?? target.Split(':')[0];
            if (PathText.CodeOf(path) != "COM") continue;
            var settings = startup.Options.ComponentSettings(component.Name);
            Apply(settings, assignments.Find("DRIVER_SETTINGS", "USYS$COM_PARAMS")?.Value);
            foreach (var (name, value) in ((string[])["server", "user", "password"]).Zip((path.Split(':', 2).ElementAtOrDefault(1) ?? "").Split('|', 3, StringSplitOptions.TrimEntries)))
                if (value is not ("" or "?")) settings[name] = value;
            Apply(settings, rest.FirstOrDefault());
        }
    }

    private static void Apply(IDictionary<string, string> settings, string? properties)
    {
        foreach (var (name, value) in Property().Matches(properties ?? "").SelectMany(match => PathText.Options(match.Value))) settings[name] = value;
    }

    [GeneratedRegex("""(?:"[^"]*"|[^;])+""")]
    private static partial Regex Property();
}
