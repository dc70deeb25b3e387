namespace Troupe;

/// <summary>Lets an assembly that <c>troupe node --load</c> loads add services, connectors and handlers. Implement it in a public class.</summary>
public interface INodeModule
{
    /// <summary>Runs before the node starts. Settings that it reads count as known.</summary>
    void Configure(NodeOptions options, NodeConfiguration configuration);
}
