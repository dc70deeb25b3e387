using System.Net.WebSockets;
using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Troupe.Web;

/// <summary>Streams a channel to one page. It queues nothing: a slow browser falls behind in the channel, and is told what it missed.</summary>
internal static class LiveSocket
{
    public const string Purpose = "channel";

    // Shorter than an instance's idle time, so that a channel with listeners stays in memory.
    private static readonly TimeSpan Wait = TimeSpan.FromSeconds(25);

    public static async Task ServeAsync(HttpContext context, TroupeNode node)
    {
        if (!context.WebSockets.IsWebSocketRequest)
        {
            await Results.Text("This address takes WebSockets from the uniface library.", statusCode: StatusCodes.Status400BadRequest).ExecuteAsync(context);
            return;
        }
        var name = (await Visit.OfAsync(context, node)).Open<string>(Purpose, context.Request.Query["ticket"]);
        using var socket = await context.WebSockets.AcceptWebSocketAsync();
        using var end = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, context.RequestServices.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping);
        var closing = WatchForCloseAsync(socket, end);
        try
        {
            // A browser cannot see why a handshake was refused, and would try for ever.
            if (name is null) await socket.CloseOutputAsync(WebSocketCloseStatus.PolicyViolation, "The ticket is not valid. Load the page again.", end.Token);
            else await StreamAsync(socket, node, name, context.Request.Query["cursor"], end.Token);
        }
        catch (Exception e) when (e is OperationCanceledException or WebSocketException or ComponentException)
        {
            // The page reconnects, to this node or another.
            await end.CancelAsync();
        }
        await closing;
    }

    private static async Task StreamAsync(WebSocket socket, TroupeNode node, string name, string? cursor, CancellationToken end)
    {
        var channel = node.AsInsider().Instance<WebChannel>(name);
        for (long mark = 0; ;)
        {
            mark = await node.WatchAsync(channel.ToString(), mark, Wait, end);
            var batch = await channel.SinceAsync(cursor, cancellationToken: end);
            cursor = batch.Cursor;
            await socket.SendAsync(JsonSerializer.SerializeToUtf8Bytes(batch, Wire.Json), WebSocketMessageType.Text, endOfMessage: true, end);
        }
    }

    /// <summary>A page sends nothing, so whatever comes ends the stream.</summary>
    private static async Task WatchForCloseAsync(WebSocket socket, CancellationTokenSource end)
    {
        try { await socket.ReceiveAsync(new byte[1], end.Token); }
        catch (Exception e) when (e is OperationCanceledException or WebSocketException) { }
        await end.CancelAsync();
    }
}
