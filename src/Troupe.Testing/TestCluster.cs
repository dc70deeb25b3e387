namespace Troupe.Testing;

/// <summary>A real cluster in this process, in real time. As an <see cref="ITroupe"/> it is its oldest node.</summary>
public sealed class TestCluster : ITroupe, IAsyncDisposable
{
    private readonly List<TroupeNode> _nodes = [];
    private readonly string _application = $"TEST_{Guid.NewGuid():N}"[..24];
    private readonly Action<NodeOptions>? _configure;
    private readonly string _store;
    private readonly TestPostgres? _ownServer;

    private TestCluster(Action<NodeOptions>? configure, string store, TestPostgres? ownServer) => (_configure, _store, _ownServer) = (configure, store, ownServer);

    /// <summary>The running nodes, oldest first.</summary>
    public IReadOnlyList<TroupeNode> Nodes
    {
        get { lock (_nodes) return [.. _nodes]; }
    }

    /// <inheritdoc/>
    public InstancePath Path => Nodes[0].Path;

    /// <summary>Starts a cluster with an application name of its own.</summary>
    /// <param name="nodes">How many nodes to start with.</param>
    /// <param name="configure">Runs for each node.</param>
    /// <param name="store">A PostgreSQL database. Without it, a <see cref="TestPostgres"/> is started and goes with the cluster.</param>
    public static async Task<TestCluster> StartAsync(int nodes, Action<NodeOptions>? configure = null, string? store = null)
    {
        var server = store is null ? await TestPostgres.StartAsync().ConfigureAwait(false) : null;
        var cluster = new TestCluster(configure, store ?? await server!.CreateDatabaseAsync().ConfigureAwait(false), server);
        try { await Task.WhenAll(Enumerable.Range(0, nodes).Select(_ => cluster.AddNodeAsync())).ConfigureAwait(false); }
        catch
        {
            await cluster.DisposeAsync().ConfigureAwait(false);
            throw;
        }
        return cluster;
    }

    /// <summary>Starts one more node. Shards move to it over the next seconds.</summary>
    /// <param name="configure">What this node has in place of the cluster's own configuration, such as a newer build of a component.</param>
    public async Task<TroupeNode> AddNodeAsync(Action<NodeOptions>? configure = null)
    {
        var node = await TroupeNode.StartAsync(options =>
        {
            (options.Port, options.ClusterPort, options.Store, options.Application) = (0, 0, _store, _application);
            Probe.AddTo(options);
            (configure ?? _configure)?.Invoke(options);
        }).ConfigureAwait(false);
        lock (_nodes) _nodes.Add(node);
        return node;
    }

    /// <summary>Has a node hand its instances over and stop.</summary>
    public ValueTask RemoveNodeAsync(TroupeNode node)
    {
        ArgumentNullException.ThrowIfNull(node);
        lock (_nodes) _nodes.Remove(node);
        return node.DisposeAsync();
    }

    /// <inheritdoc/>
    public InstanceRef Instance(string destination) => Nodes[0].Instance(destination);

    /// <summary>Stops every node.</summary>
    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(Nodes.Select(node => RemoveNodeAsync(node).AsTask())).ConfigureAwait(false);
        _ownServer?.Dispose();
    }
}
