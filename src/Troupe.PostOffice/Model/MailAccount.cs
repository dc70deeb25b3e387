namespace Troupe.PostOffice;

/// <summary>An account and its figures.</summary>
public sealed record MailAccount
{
    /// <summary>Its name, as it was created.</summary>
    public string Name { get; init; } = "";

    /// <summary>Its directory in a <c>PO.INI</c> file. It is a label: nothing is stored there.</summary>
    public string Directory { get; init; } = "";

    /// <summary>Its comment; may be empty.</summary>
    public string Comment { get; init; } = "";

    /// <summary>How many mails it may hold.</summary>
    public long Quota { get; init; }

    /// <summary>How many bytes their bodies may have together.</summary>
    public long QuotaBytes { get; init; }

    /// <summary>How many mails are unread, leased ones included.</summary>
    public long Waiting { get; init; }

    /// <summary>The bytes of their bodies, in UTF-8.</summary>
    public long WaitingBytes { get; init; }

    /// <summary>How many of them are leased.</summary>
    public long Leased { get; init; }

    /// <summary>How many mails it has ever received.</summary>
    public long Received { get; init; }

    /// <summary>How many were read and deleted, or acknowledged.</summary>
    public long Read { get; init; }
}

/// <summary>An account's settings. One that is null gets its default in a new account, and stays as it is in an update.</summary>
public sealed record AccountOptions
{
    /// <summary>One line of up to 260 characters. By default it is the lowest free number, such as <c>00000001</c>.</summary>
    public string? Directory { get; init; }

    /// <summary>One line of up to 1,000 characters.</summary>
    public string? Comment { get; init; }

    /// <summary>How many mails it may hold; 10,000,000 by default.</summary>
    public long? Quota { get; init; }

    /// <summary>How many bytes their bodies may have together; 16 GiB by default.</summary>
    public long? QuotaBytes { get; init; }
}

/// <summary>A post office and its figures.</summary>
public sealed record OfficeInfo
{
    /// <summary>Its name, as it was created.</summary>
    public string Name { get; init; } = "";

    /// <summary>How many accounts it has.</summary>
    public int Accounts { get; init; }

    /// <summary>How many mails were sent through it. A broadcast counts once for each recipient.</summary>
    public long Sent { get; init; }

    /// <summary>The bytes of their bodies, in UTF-8.</summary>
    public long BytesSent { get; init; }

    /// <summary>How many mails are in its dead-letter box.</summary>
    public long DeadLetters { get; init; }
}
