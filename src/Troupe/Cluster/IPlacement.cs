using Akka.Actor;
using Troupe.Links;
using Troupe.Routing;

namespace Troupe.Cluster;

internal sealed record Member(string Id, Endpoint Endpoint, string State);

/// <summary>Who the nodes are, and which of them hosts each shard.</summary>
internal interface IPlacement
{
    IReadOnlyList<Member> Members { get; }

    IReadOnlyCollection<Endpoint> FormerMembers => [];

    /// <summary>Whether this node does the work that one node does for all. For a moment two may think so, which does no harm.</summary>
    bool IsLeader { get; }

    Task<ActorSystem> StartAsync(CancellationToken cancellationToken);

    /// <summary>Null if there is no answer yet.</summary>
    Task<Location?> LocateAsync(int shard);

    /// <summary>Gives up every shard in good order.</summary>
    Task HandOverAsync();

    Task StopAsync(bool gracefully);
}
