using Troupe.Components;
using Troupe.Delivery;
using Troupe.Instances;
using Troupe.Links;

namespace Troupe.Routing;

/// <summary>What a node has worked out about a target. With nothing set, the target is on this node and outside any shard.</summary>
internal sealed class Route
{
    /// <summary>The instance, as last seen on this node. Its gate says whether that still holds.</summary>
    public Instance? Instance;

    public Lane? Lane { get; init; }

    /// <summary>Where an envelope goes instead: to the instance without its path, or to the relay for a client.</summary>
    public Target? Instead { get; init; }

    public string? Addressee { get; init; }

    /// <summary>The path of another application, and the link to it.</summary>
    public (InstancePath Path, Connection Connection)? Foreign { get; init; }

    /// <summary>The component, if it is one whose every activation gets a temporary instance.</summary>
    public ComponentType? Stateless { get; init; }
}
