using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Troupe.Web;

/// <summary>Adds pages to a node, and serves them.</summary>
public static class WebExtensions
{
    /// <summary>Lets the node host pages. Call it on every node of the cluster; a second call changes the same options.</summary>
    public static NodeOptions AddWeb(this NodeOptions options, Action<WebOptions>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (options.Services.FirstOrDefault(service => service.ServiceType == typeof(WebOptions))?.ImplementationInstance is not WebOptions web)
        {
            options.Services.AddSingleton(web = new()).AddSingleton<Layouts>().AddSingleton<Activations>().AddSingleton(new KeyRing(options.Time));
            options.AddData().AddComponent<WebKeys>().AddComponent<WebChannel>();
        }
        configure?.Invoke(web);
        return options;
    }

    /// <summary>Maps <c>{prefix}/{component}</c>, and the browser library under <c>{prefix}/-/</c>. The node comes from <c>AddTroupe</c>, with <see cref="AddWeb"/>.</summary>
    public static IEndpointConventionBuilder MapTroupePages(this IEndpointRouteBuilder endpoints, string prefix = "/pages")
    {
        ArgumentNullException.ThrowIfNull(endpoints);
        var node = endpoints.ServiceProvider.GetRequiredService<TroupeNode>();
        var options = node.Services.GetService<WebOptions>() ?? throw new InvalidOperationException("The node cannot host pages. Call options.AddWeb() in AddTroupe.");
        var root = new PathString($"/{prefix.Trim('/')}".TrimEnd('/'));
        var group = (options.Anonymous && node.RequiresToken ? endpoints.MapGroup(root.Value!) : endpoints.MapTroupeGroup(root.Value!, browser: true)).ExcludeFromDescription();
        foreach (var asset in Asset.All) group.MapGet($"/-/{asset.Name}", asset.Serve);

        var live = endpoints.CreateApplicationBuilder().UseWebSockets(new() { KeepAliveInterval = TimeSpan.FromSeconds(20), KeepAliveTimeout = TimeSpan.FromSeconds(40) });
        live.Run(context => LiveSocket.ServeAsync(context, node));
        group.Map("/-/live", live.Build());
        group.MapMethods("/{component}/{**path}", ["GET", "HEAD", "POST"], context => new PageRequest(context, node, options, context.Request.PathBase + root).AnswerAsync());
        return group;
    }

    /// <summary>The channel that pages listen to with <c>ListenAsync</c>: <c>WEB_CHANNEL/name</c>. What is posted to it reaches each of them.</summary>
    public static InstanceRef PageChannel(this ITroupe troupe, string name)
    {
        ArgumentNullException.ThrowIfNull(troupe);
        return troupe.Instance<WebChannel>(name);
    }
}
