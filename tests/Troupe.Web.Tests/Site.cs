using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Troupe.Web.Tests;

/// <summary>A user's own web application with a node and its pages in it.</summary>
internal sealed class Site(WebApplication application) : IAsyncDisposable
{
    public TroupeNode Node => application.Services.GetRequiredService<TroupeNode>();

    public string this[string page] => $"{application.Urls.First()}/pages/{page}";

    public static async Task<Site> StartAsync(TempFolder folder, Action<NodeOptions>? configure = null, int port = 0)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel().UseUrls($"http://127.0.0.1:{port}");
        builder.Logging.AddSimpleConsole().SetMinimumLevel(LogLevel.Error);
        builder.Services.AddRoutingCore().AddTroupe(options =>
        {
            (options.Port, options.ClusterPort, options.DataDirectory) = (0, 0, folder["data"]);
            options.AddComponents(typeof(Site).Assembly).AddComponent<Samples.Staff>().AddWeb(web =>
            {
                web.PreRequest = info =>
                {
                    info.ResponseHeaders["X-Trace"] = "preRequest";
                    return new(int.Parse(info.Input.GetValueOrDefault("request", "0")));
                };
                web.PostRequest = info =>
                {
                    info.ResponseHeaders["X-Trace"] += " postRequest";
                    return default;
                };
            });
            configure?.Invoke(options);
        });
        var application = builder.Build();
        application.MapTroupePages();
        await application.StartAsync();
        return new(application);
    }

    public async ValueTask DisposeAsync()
    {
        await application.StopAsync();
        await application.DisposeAsync();
    }
}
