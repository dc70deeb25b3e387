namespace Troupe.Tests;

/// <summary>Tests that run once on SQLite and once on PostgreSQL.</summary>
public abstract class BothStores(bool postgres)
{
    protected Stage Stage { get; } = new();

    protected bool OnPostgres => postgres;

    protected async Task<string?> StoreAsync() => postgres ? await Postgres.NewDatabaseAsync() : null;

    protected async Task<TestNode> StartAsync(Action<NodeOptions>? configure = null)
    {
        var store = await StoreAsync();
        return await Stage.StartAsync(options =>
        {
            (options.Store, options.ClusterPort) = (store, 0);
            configure?.Invoke(options);
        });
    }
}
