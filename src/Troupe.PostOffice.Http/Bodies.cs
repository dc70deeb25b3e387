namespace Troupe.PostOffice.Http;

internal sealed record NewOffice(string Name);

internal sealed record NewAccount(string Name, string? Directory = null, string? Comment = null, long? Quota = null, long? QuotaBytes = null);

internal sealed record NewMail(string From, Value Body, string Subject = "", string Category = "", long? ExpiresAfterMs = null);

internal sealed record MailRead(string? Category = null, int WaitMs = 0, bool Delete = true);

internal sealed record MailLease(int LeaseMs = 30_000, int Count = 1, string? Category = null, int WaitMs = 0);

internal sealed record MailLeases(string[] Leases);

internal sealed record MailRenewal(string[] Leases, int LeaseMs = 30_000);

internal sealed record MailAccepted(long Id);

internal sealed record MailBroadcast(int Recipients);

internal sealed record MailDeleted(long Deleted);

internal sealed record MailSender(string Name, long Sent);
