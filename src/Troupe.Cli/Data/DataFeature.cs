using Troupe.Data;

namespace Troupe.Cli;

/// <summary>A node's data sources, and <c>troupe procedures</c>.</summary>
internal sealed class DataFeature : Feature
{
    public override void Configure(NodeStartup startup) => startup.Options.AddData(startup.Configuration);
}
