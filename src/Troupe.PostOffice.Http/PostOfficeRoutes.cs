using Microsoft.Extensions.Hosting;
using Troupe.PostOffice.Http;

namespace Troupe.PostOffice;

/// <summary>Serves the Post Office over HTTP.</summary>
public static class PostOfficeRoutes
{
    private const string Json = "application/json";

    /// <summary>Maps <c>/v1/post-offices</c>, with the guards of the node's other routes.</summary>
    public static IEndpointRouteBuilder MapTroupePostOffice(this IEndpointRouteBuilder endpoints)
    {
        var offices = endpoints.MapTroupeGroup("/v1/post-offices").WithTags("Post Office").AddEndpointFilter(WithStatusAsync);
        offices.MapGet("", (HttpContext context, CancellationToken aborted) => context.GetTroupe().ListPostOfficesAsync(null, aborted)).WithSummary("Lists the post offices.");
        offices.MapPost("", async (HttpContext context, CancellationToken aborted) =>
        {
            var office = await context.GetTroupe().CreatePostOfficeAsync((await context.ReadBodyAsync<NewOffice>().ConfigureAwait(false)).Name, Keyed(context), aborted).ConfigureAwait(false);
            return TypedResults.Created(Below(context, office.Name), await office.GetInfoAsync(null, aborted).ConfigureAwait(false));
        }).Accepts<NewOffice>(Json, "*/*").WithSummary("Creates a post office.");
        offices.MapGet("/{office}", (HttpContext context, string office) => At(context, office).GetInfoAsync()).WithSummary("An office's figures.");
        offices.MapGet("/{office}/senders/{name}", async (HttpContext context, string office, string name) =>
            new MailSender(name, await At(context, office).CountSentAsync(name).ConfigureAwait(false))).WithSummary("How many mails a sender has sent.");
        offices.MapPost("/{office}/broadcast", async (HttpContext context, string office) =>
        {
            var mail = await context.ReadBodyAsync<NewMail>().ConfigureAwait(false);
            return new MailBroadcast(await At(context, office).BroadcastAsync(mail.From, mail.Body, Heading(mail), Keyed(context)).ConfigureAwait(false));
        }).Accepts<NewMail>(Json, "*/*").WithSummary("Sends mail to every account but the sender's.");
        MapAccounts(offices.MapGroup("/{office}/accounts"));
        MapMail(offices.MapGroup("/{office}/accounts/{account}"));
        return endpoints;
    }

    private static void MapAccounts(RouteGroupBuilder accounts)
    {
        accounts.MapGet("", (HttpContext context, string office) => At(context, office).ListAccountsAsync()).WithSummary("Lists the accounts.");
        accounts.MapPost("", async (HttpContext context, string office) =>
        {
            var body = await context.ReadBodyAsync<NewAccount>().ConfigureAwait(false);
            var settings = new AccountOptions { Directory = body.Directory, Comment = body.Comment, Quota = body.Quota, QuotaBytes = body.QuotaBytes };
            var account = await At(context, office).CreateAccountAsync(body.Name, settings, Keyed(context)).ConfigureAwait(false);
            return TypedResults.Created(Below(context, account.Name), account);
        }).Accepts<NewAccount>(Json, "*/*").WithSummary("Creates an account.");
        accounts.MapGet("/{account}", (HttpContext context, string office, string account) => At(context, office).GetAccountAsync(account)).WithSummary("An account's settings and figures.");
        accounts.MapPatch("/{account}", async (HttpContext context, string office, string account) =>
            await At(context, office).UpdateAccountAsync(account, await context.ReadBodyAsync<AccountOptions>().ConfigureAwait(false), Keyed(context)).ConfigureAwait(false))
            .Accepts<AccountOptions>(Json, "*/*").WithSummary("Changes the settings that are given.");
        accounts.MapDelete("/{account}", async (HttpContext context, string office, string account, string? deleteMail) =>
        {
            await At(context, office).DeleteAccountAsync(account, ((Value)deleteMail).As<bool>(), Keyed(context)).ConfigureAwait(false);
            return TypedResults.NoContent();
        }).WithSummary("Deletes an account. Its mail becomes dead letters, unless deleteMail is true.");
    }

    private static void MapMail(RouteGroupBuilder box)
    {
        box.MapPost("/mail", async (HttpContext context, string office, string account) =>
        {
            var mail = await context.ReadBodyAsync<NewMail>().ConfigureAwait(false);
            return TypedResults.Created((string?)null, new MailAccepted(await At(context, office).SendAsync(mail.From, account, mail.Body, Heading(mail), Keyed(context)).ConfigureAwait(false)));
        }).Accepts<NewMail>(Json, "*/*").WithSummary("Sends mail. It honours an Idempotency-Key header.");
        box.MapDelete("/mail", async (HttpContext context, string office, string account) =>
            new MailDeleted(await At(context, office).DeleteUnreadAsync(account, Keyed(context)).ConfigureAwait(false))).WithSummary("Deletes the unread mail.");
        box.MapPost("/read", async (HttpContext context, string office, string account) =>
        {
            var body = await context.ReadBodyAsync<MailRead>().ConfigureAwait(false);
            var (from, read) = (At(context, office), new ReadOptions { Category = body.Category, Wait = TimeSpan.FromMilliseconds(body.WaitMs) });
            var mail = await UntilEndAsync(context, end => body.Delete ? from.ReadAsync(account, read, Keyed(context), end) : from.PeekAsync(account, read, Keyed(context), end)).ConfigureAwait(false);
            return mail is null ? Results.NoContent() : Results.Ok(mail);
        }).Accepts<MailRead>(Json, "*/*").Produces<Mail>().Produces(204).WithSummary("Reads the oldest mail.");
        box.MapPost("/lease", async (HttpContext context, string office, string account) =>
        {
            var body = await context.ReadBodyAsync<MailLease>().ConfigureAwait(false);
            var read = new ReadOptions { Category = body.Category, Wait = TimeSpan.FromMilliseconds(body.WaitMs) };
            return await UntilEndAsync(context, end => At(context, office).LeaseAsync(account, TimeSpan.FromMilliseconds(body.LeaseMs), body.Count, read, Keyed(context), end)).ConfigureAwait(false) ?? [];
        }).Accepts<MailLease>(Json, "*/*").WithSummary("Leases the oldest mails.");
        Settle<MailLeases>("/acknowledge", "Deletes leased mail, as read.", (office, account, body, options) => office.AcknowledgeAsync(account, body.Leases, options));
        Settle<MailLeases>("/give-back", "Returns leased mail to the queue.", (office, account, body, options) => office.GiveBackAsync(account, body.Leases, options));
        Settle<MailRenewal>("/renew", "Extends leases.", (office, account, body, options) => office.RenewAsync(account, body.Leases, TimeSpan.FromMilliseconds(body.LeaseMs), options));
        box.MapGet("/events", async (HttpContext context, string office, string account, string? after, string? category) =>
        {
            using var end = Ending(context);
            var last = ((Value)(context.Request.Headers["Last-Event-ID"] is [{ Length: > 0 } id, ..] ? id : after)).As<long>();
            await MailEvents.StreamAsync(context, At(context, office), account, last, category, end.Token).ConfigureAwait(false);
        }).Produces<Mail>(contentType: "text/event-stream").WithSummary("Unread and arriving mail as server-sent events. It resumes from Last-Event-ID.");

        void Settle<T>(string path, string summary, Func<Office, string, T, CallOptions, ValueTask> settle) where T : notnull => box.MapPost(path, async (HttpContext context, string office, string account) =>
        {
            await settle(At(context, office), account, await context.ReadBodyAsync<T>().ConfigureAwait(false), Keyed(context)).ConfigureAwait(false);
            return TypedResults.NoContent();
        }).Accepts<T>(Json, "*/*").WithSummary(summary);
    }

    // Routing leaves an escaped slash escaped.
    private static Office At(HttpContext context, string office) => context.GetTroupe().PostOffice(office.Replace("%2F", "/", StringComparison.OrdinalIgnoreCase));

    private static string Below(HttpContext context, string name) => $"{(context.Request.PathBase + context.Request.Path).ToUriComponent().TrimEnd('/')}/{Uri.EscapeDataString(name)}";

    private static CallOptions Keyed(HttpContext context) => new() { IdempotencyKey = context.Request.Headers["Idempotency-Key"] is [var key, ..] ? key : null };

    private static MailOptions Heading(NewMail mail) => new()
    {
        Subject = mail.Subject,
        Category = mail.Category,
        // Clamped only as far as a TimeSpan needs: the office refuses what is out of range.
        ExpiresAfter = mail.ExpiresAfterMs is { } life ? TimeSpan.FromMilliseconds(Math.Clamp(life, -1, 1L << 48)) : null,
    };

    /// <summary>The server waits for open requests when it stops, so one that waits must end by itself.</summary>
    private static CancellationTokenSource Ending(HttpContext context) =>
        CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, context.RequestServices.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping);

    private static async ValueTask<T?> UntilEndAsync<T>(HttpContext context, Func<CancellationToken, ValueTask<T>> read)
    {
        using var end = Ending(context);
        try { return await read(end.Token).ConfigureAwait(false); }
        catch (OperationCanceledException) when (end.IsCancellationRequested) { return default; }
    }

    private static async ValueTask<object?> WithStatusAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
    {
        try { return await next(context).ConfigureAwait(false); }
        catch (ComponentException e) when (StatusOf(e) is { } status)
        {
            return Results.Problem(e.Message, statusCode: status, extensions: new Dictionary<string, object?>
            {
                ["error"] = e.Number,
                ["mnemonic"] = e.Mnemonic,
                ["outcomeUnknown"] = e.OutcomeUnknown,
                ["additional"] = e.Additional.ToString(),
                ["callStack"] = e.CallStack,
            });
        }
    }

    private static int? StatusOf(ComponentException error) => error.Number switch
    {
        MailErrorNumber.NoOffice or MailErrorNumber.NoAccount => StatusCodes.Status404NotFound,
        MailErrorNumber.OfficeExists or MailErrorNumber.AccountExists or MailErrorNumber.LeaseLost => StatusCodes.Status409Conflict,
        MailErrorNumber.MailboxFull => StatusCodes.Status429TooManyRequests,
        _ => null,
    };
}
