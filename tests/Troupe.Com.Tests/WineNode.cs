using System.Diagnostics;

namespace Troupe.Com.Tests;

/// <summary>A Windows node under Wine, which <c>prepare</c> has published. It starts at its first use.</summary>
public sealed class WineNode : IAsyncLifetime, IDisposable
{
    private static readonly string Artifacts = Path.Combine(Repository.Root, "artifacts", "com"), Log = Path.Combine(Artifacts, "node.log");
    private static readonly Dictionary<string, string> Variables = new() { ["WINEPREFIX"] = Path.Combine(Artifacts, "prefix"), ["WINEDEBUG"] = "-all" };
    private static readonly string RootDrive = Path.Combine(Artifacts, "prefix", "dosdevices", "z:");
    private readonly TempFolder _folder = new();
    private Task<TroupeClient>? _client;
    private Process? _process;

    public string Address { get; private set; } = "";

    public Task<TroupeClient> ConnectAsync() => _client ??= StartAsync();

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (_client is { IsCompletedSuccessfully: true }) await (await _client).DisposeAsync();
        // With the prefix in its environment, this ends that prefix's processes alone.
        if (_process is not null) await Programs.RunAsync("wineserver", ["-k"], environment: Variables);
        if (_process is not null) File.Delete(RootDrive);
    }

    public void Dispose()
    {
        _process?.Dispose();
        _folder.Dispose();
    }

    private async Task<TroupeClient> StartAsync()
    {
        var (wine, host) = (Repository.RequireProgram("wine"), Path.Combine(Artifacts, "host", "Troupe.Com.Host.exe"));
        Repository.Require(File.Exists(host) && File.Exists(Path.Combine(Artifacts, "prefix", "ready")), "The Windows node (tests/Troupe.Com.Tests/prepare)");
        foreach (var file in Directory.GetFiles(Path.Combine(Repository.Root, "tests", "Troupe.Com.Tests", "Signatures"))) _folder.Write($"sig/{Path.GetFileName(file)}", File.ReadAllText(file));
        File.Delete(RootDrive);
        File.CreateSymbolicLink(RootDrive, "/");
        _process = Programs.Start(wine, [host, $"Z:{_folder.Path}"], environment: Variables);
        _process.ErrorDataReceived += (_, line) => File.AppendAllText(Log, $"{line.Data}\n");
        File.WriteAllText(Log, "");
        _process.BeginErrorReadLine();
        Address = await _process.StandardOutput.ReadLineAsync().WaitAsync(Check.Patience * 2) ?? throw new InvalidOperationException($"The Windows node did not start. See {Log}.");
        return await TroupeClient.ConnectAsync(Address);
    }
}
