using System.Data.Common;
using System.Diagnostics;
using Microsoft.Data.Sqlite;
using Npgsql;
using Troupe.Data;
using Troupe.Tests.Support;

namespace Troupe.Benchmarks;

/// <summary>The first screen of a large table against a small one, and a store against plain ADO.NET.</summary>
internal static class DataBenchmark
{
    private const int Small = 1000, Large = 1_000_000, Stored = 10_000, Rounds = 12;
    private const string Columns = "(nr bigint PRIMARY KEY, name text, stock integer)";

    public static async Task RunAsync()
    {
        using var folder = new TempFolder();
        await MeasureAsync("SQLite", $"sqlite:{folder["bench.db"]}", () => new SqliteConnection($"Data Source={folder["bench.db"]}"));

        var url = await Postgres.NewDatabaseAsync();
        await MeasureAsync("PostgreSQL", url, () => new NpgsqlConnection(Postgres.ConnectionString(url)));
    }

    private static async Task MeasureAsync(string database, string source, Func<DbConnection> connect)
    {
        using var folder = new TempFolder();
        await using var node = await folder.StartNodeAsync(options => options.AddComponent<Shelf>().AddDataSource("default", source));
        var shelf = node.Instance<Shelf>("bench");
        await using var connection = connect();
        await connection.OpenAsync();
        await ExecuteAsync(connection, $"CREATE TABLE article {Columns}");

        List<(double Plain, double Entities)> stores = [];
        for (var round = 0; round < Rounds; round++)
        {
            var plain = await InsertAsync(connection);
            await ExecuteAsync(connection, "DELETE FROM article");
            stores.Add((plain, await shelf.StoreAsync(Stored)));
            await ExecuteAsync(connection, "DELETE FROM article");
        }
        var (ado, entities) = (stores.Min(round => round.Plain), stores.Min(round => round.Entities));
        Console.WriteLine($"{database}: storing {Stored:N0} occurrences takes {entities:F0} ms, and prepared ADO.NET inserts {ado:F0} ms: {entities / ado:F2}x (best of {Rounds})");

        List<double[]> screens = [];
        foreach (var (from, to) in new[] { (1, Small), (Small + 1, Large) })
        {
            await ExecuteAsync(connection, $"WITH RECURSIVE n(i) AS (SELECT {from} UNION ALL SELECT i + 1 FROM n WHERE i < {to}) INSERT INTO article SELECT i, 'Article ' || i, 0 FROM n; ANALYZE article");
            await shelf.FirstScreenAsync();
            screens.Add(await shelf.FirstScreenAsync());
        }
        Console.WriteLine($"{database}: the first screen of {Large:N0} rows takes {screens[1][0]:F0} µs and {screens[1][1]:N0} bytes: {screens[1][0] / screens[0][0]:F2}x and {screens[1][1] / screens[0][1]:F2}x that of {Small:N0} (medians)");
    }

    private static async Task ExecuteAsync(DbConnection connection, string sql)
    {
        await using var command = connection.CreateCommand();
        command.CommandText = sql;
        await command.ExecuteNonQueryAsync();
    }

    private static async Task<double> InsertAsync(DbConnection connection)
    {
        var started = Stopwatch.GetTimestamp();
        await using var transaction = await connection.BeginTransactionAsync();
        await using var command = connection.CreateCommand();
        (command.Transaction, command.CommandText) = (transaction, "INSERT INTO article (nr, name, stock) VALUES (@p0, @p1, @p2)");
        foreach (var value in new object[] { 0L, "", 0 })
        {
            var parameter = command.CreateParameter();
            (parameter.ParameterName, parameter.Value) = ($"@p{command.Parameters.Count}", value);
            command.Parameters.Add(parameter);
        }
        await command.PrepareAsync();
        for (long nr = 1; nr <= Stored; nr++)
        {
            (command.Parameters[0].Value, command.Parameters[1].Value, command.Parameters[2].Value) = (nr, $"Article {nr}", 1);
            await command.ExecuteNonQueryAsync();
        }
        await transaction.CommitAsync();
        return Stopwatch.GetElapsedTime(started).TotalMilliseconds;
    }
}

[Entity]
internal sealed class Article
{
    [Key]
    public long Nr { get; set; }

    public string? Name { get; set; }

    public int Stock { get; set; }
}

internal sealed class Shelf : DataComponent
{
    private const int Screens = 501;
    private readonly Entity<Article> _articles;

    public Shelf() => _articles = Entities.Add<Article>();

    public async Task<double> StoreAsync(int count)
    {
        _articles.Clear();
        for (var nr = 1; nr <= count; nr++) await _articles.AddAsync(new() { Nr = nr, Name = $"Article {nr}", Stock = 1 });
        var started = Stopwatch.GetTimestamp();
        await Entities.StoreAsync();
        await Entities.CommitAsync();
        return Stopwatch.GetElapsedTime(started).TotalMilliseconds;
    }

    public async Task<double[]> FirstScreenAsync()
    {
        var (times, sizes) = (new double[Screens], new double[Screens]);
        for (var i = 0; i < Screens; i++)
        {
            var (allocated, started) = (GC.GetTotalAllocatedBytes(precise: true), Stopwatch.GetTimestamp());
            _articles.Clear();
            await _articles.RetrieveAsync();
            await _articles.FetchAsync(10);
            (times[i], sizes[i]) = (Stopwatch.GetElapsedTime(started).TotalMicroseconds, GC.GetTotalAllocatedBytes(precise: true) - allocated);
        }
        return [times.Order().ElementAt(Screens / 2), sizes.Order().ElementAt(Screens / 2)];
    }
}
