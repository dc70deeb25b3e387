namespace Troupe.PostOffice.Hosting;

// The members of these records are the stored format, or travel between clients and nodes: add to them, but rename none.

internal sealed class OfficeState
{
    /// <summary>Null until the office has been created.</summary>
    public string? Name { get; set; }

    public long LastId { get; set; }

    public long LastBox { get; set; }

    public long Sent { get; set; }

    public long BytesSent { get; set; }

    /// <summary>When upkeep is needed next, in Unix milliseconds.</summary>
    public long? DueAt { get; set; }

    /// <summary>Rises with each change to what is cached, so that a cache left ahead by an undone turn is noticed.</summary>
    public long Revision { get; set; }
}

/// <summary>An account and where its mail is.</summary>
/// <param name="Number">Names its maps. Emptying an account gives it a new number, so that takes one turn however full it is.</param>
/// <param name="Account">Its settings and figures.</param>
/// <param name="Head">No mail up to this ID is ready, so a read need not pass over the rows that were deleted there.</param>
/// <param name="Largest">The bytes of its largest body since it was last empty, which bounds the memory of a page.</param>
internal sealed record Box(long Number, MailAccount Account, long Head = 0, int Largest = 0);

/// <summary>A box that no account has any more. Its mail becomes dead letters if there is a reason, and is discarded if not.</summary>
internal sealed record Abandoned(long Number, int Largest, string? Reason);

/// <summary>A lease, with what settling it needs to know of the mail.</summary>
internal sealed record Hold(string Lease, long Until, int Deliveries, string Category, int Bytes, long? Expires);

/// <summary>The end of a lease, or else an expiry.</summary>
internal sealed record Due(long Time, string Account, long Box, long Id, bool IsLease);

internal sealed record AccountEntry(string Name, AccountOptions Options);

/// <summary>All that a <c>PO.INI</c> file holds.</summary>
internal sealed record OfficeLayout(long Counter, long Next, string? DeadDirectory, List<AccountEntry> Accounts);
