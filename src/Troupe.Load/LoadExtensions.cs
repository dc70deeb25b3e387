namespace Troupe.Load;

/// <summary>Prepares a node for load tests.</summary>
public static class LoadExtensions
{
    /// <summary>Hosts <c>LOAD_CHECK</c>, which receives the numbered messages of a run that verifies. Call it on every node of the cluster.</summary>
    public static NodeOptions AddLoadCheck(this NodeOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return options.AddComponent<LoadCheck>();
    }
}
