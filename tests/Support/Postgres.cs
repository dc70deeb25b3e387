using Npgsql;

namespace Troupe.Tests.Support;

/// <summary>A throwaway PostgreSQL server on a free port.</summary>
public sealed class Postgres : IDisposable
{
    private static readonly Lazy<Task<Postgres>> Shared = new(async () =>
    {
        var server = await StartNewAsync();
        AppDomain.CurrentDomain.ProcessExit += (_, _) => server.Dispose();
        return server;
    });

    private readonly TempFolder _folder = new();
    private readonly string _host;
    private System.Diagnostics.Process? _keeper;

    private Postgres(string host) => _host = host;

    public static string? Programs { get; } = (Directory.Exists("/usr/lib/postgresql") ? Directory.GetDirectories("/usr/lib/postgresql").OrderDescending().Select(version => Path.Combine(version, "bin")) : [])
        .Concat(Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator)).FirstOrDefault(folder => File.Exists(Path.Combine(folder, "initdb")));

    public int Port { get; } = Check.FreePort();

    private string Data => _folder["data"];

    /// <summary>A new, empty database on the server that this test process shares, as a <c>postgres://</c> URL. Use it from a SkippableFact.</summary>
    public static async Task<string> NewDatabaseAsync()
    {
        Repository.Require(Programs is not null, "PostgreSQL");
        return await (await Shared.Value).CreateDatabaseAsync();
    }

    /// <summary>A server of the test's own, to stop and start. It listens on loopback and on <paramref name="host"/>.</summary>
    public static async Task<Postgres> StartNewAsync(string host = "127.0.0.1")
    {
        Repository.Require(Programs is not null, "PostgreSQL");
        var server = new Postgres(host);
        if (Environment.IsPrivilegedProcess) await Support.Programs.RunAsync("chown", ["postgres", server._folder.Path]);
        await server.RunAsync("initdb", "-D", server.Data, "-U", "troupe", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync");
        await File.AppendAllTextAsync(Path.Combine(server.Data, "pg_hba.conf"), "host all all samenet trust\n");
        await File.AppendAllTextAsync(Path.Combine(server.Data, "postgresql.conf"), $"port = {server.Port}\nlisten_addresses = '127.0.0.1,{host}'\nunix_socket_directories = ''\nmax_connections = 300\n");
        await server.StartAsync();
        // Its input closes when this process ends, however that happens, and it then takes the server down.
        server._keeper = Support.Programs.Start("sh", ["-c", "read _; kill -QUIT $(head -1 \"$0/data/postmaster.pid\") 2>/dev/null; sleep 1; rm -rf \"$0\"", server._folder.Path]);
        return server;
    }

    public static string ConnectionString(string url) => new Uri(url) is var parts ? $"Host={parts.Host};Port={parts.Port};Username=troupe;Database={parts.AbsolutePath[1..]};Pooling=false;GSS Encryption Mode=Disable" : "";

    /// <summary>Runs SQL, and returns the first value that it gives.</summary>
    public static async Task<object?> ExecuteAsync(string url, string sql)
    {
        await using var connection = new NpgsqlConnection(ConnectionString(url));
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        return await command.ExecuteScalarAsync();
    }

    public async Task<string> CreateDatabaseAsync()
    {
        var name = $"test_{Guid.NewGuid():N}";
        await ExecuteAsync($"postgres://troupe@127.0.0.1:{Port}/postgres", $"CREATE DATABASE {name}");
        return $"postgres://troupe@{_host}:{Port}/{name}";
    }

    public Task StartAsync() => RunAsync("pg_ctl", "start", "-w", "-D", Data, "-l", _folder["log"]);

    /// <summary>Stops it as a crash would, without a checkpoint.</summary>
    public Task CrashAsync() => RunAsync("pg_ctl", "stop", "-w", "-D", Data, "-m", "immediate");

    public void Dispose() => _keeper?.StandardInput.Close();

    // PostgreSQL refuses to run as root.
    private async Task RunAsync(string program, params string[] arguments) => _ = (Environment.IsPrivilegedProcess
        ? await Support.Programs.RunAsync("setpriv", ["--reuid=postgres", "--regid=postgres", "--init-groups", Path.Combine(Programs!, program), .. arguments])
        : await Support.Programs.RunAsync(Path.Combine(Programs!, program), arguments)).Text;
}
