using System.Net.WebSockets;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Troupe.Forms;

/// <summary>Tells a tab when its forms have changed, and renews their lease for as long as the tab is there.</summary>
internal static class FormSocket
{
    public const string Purpose = "forms.live";

    public static async Task ServeAsync(HttpContext context, TroupeNode node, FormsOptions options)
    {
        if (!context.WebSockets.IsWebSocketRequest || (await Visit.OfAsync(context, node)).Open<string>(Purpose, context.Request.Query["ticket"]) is not { } id)
        {
            await Results.Text("This address takes WebSockets from a form's page.", statusCode: StatusCodes.Status400BadRequest).ExecuteAsync(context);
            return;
        }
        var scope = node.GetScope(id);
        using var socket = await context.WebSockets.AcceptWebSocketAsync();
        using var end = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, context.RequestServices.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping);
        var closing = WatchForCloseAsync(socket, end);
        try
        {
            for (long mark = 0; ;)
            {
                await scope.RenewAsync(cancellationToken: end.Token);
                var next = await scope.WatchAsync(FormDesktop.Name, mark, options.Lease / 3, end.Token);
                if (next != mark) await socket.SendAsync("changed"u8.ToArray(), WebSocketMessageType.Text, endOfMessage: true, end.Token);
                mark = next;
            }
        }
        catch (Exception e) when (e is OperationCanceledException or WebSocketException or ComponentException)
        {
            // The page asks what has become of its session, and connects again.
            await end.CancelAsync();
        }
        await closing;
    }

    private static async Task WatchForCloseAsync(WebSocket socket, CancellationTokenSource end)
    {
        try { await socket.ReceiveAsync(new byte[1], end.Token); }
        catch (Exception e) when (e is OperationCanceledException or WebSocketException) { }
        await end.CancelAsync();
    }
}
