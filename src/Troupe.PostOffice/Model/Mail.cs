namespace Troupe.PostOffice;

/// <summary>One piece of mail, as its reader sees it.</summary>
public sealed record Mail
{
    /// <summary>Its number in the office. Later mail has a higher one.</summary>
    public long Id { get; init; }

    /// <summary>The sender, who needs no account.</summary>
    public string From { get; init; } = "";

    /// <summary>The account that it was sent to.</summary>
    public string To { get; init; } = "";

    /// <summary>When the office accepted it.</summary>
    public DateTimeOffset Sent { get; init; }

    /// <summary>Its subject; may be empty.</summary>
    public string Subject { get; init; } = "";

    /// <summary>Its category; may be empty.</summary>
    public string Category { get; init; } = "";

    /// <summary>Its body, as text.</summary>
    public string Body { get; init; } = "";

    /// <summary>When it becomes a dead letter if it is still unread; null for never.</summary>
    public DateTimeOffset? Expires { get; init; }

    /// <summary>In the dead-letter box, why it is there: <c>expired</c> or <c>account-deleted</c>. Otherwise null.</summary>
    public string? DeadReason { get; init; }

    /// <summary>How often it has been handed out, this time included. It is 0 in a watch.</summary>
    public int Deliveries { get; init; }

    /// <summary>For leased mail, what acknowledges it, renews it or gives it back. Otherwise null.</summary>
    public string? Lease { get; init; }

    /// <summary>The body as the type that it was sent with.</summary>
    public T As<T>() => ((Value)Body).As<T>();
}

/// <summary>What mail may have besides a body.</summary>
public sealed record MailOptions
{
    /// <summary>Up to 1,000 characters.</summary>
    public string Subject { get; init; } = "";

    /// <summary>Up to 64 characters. Readers can ask for one category.</summary>
    public string Category { get; init; } = "";

    /// <summary>How long it may stay unread before it becomes a dead letter, up to 100 years. By default it stays.</summary>
    public TimeSpan? ExpiresAfter { get; init; }
}

/// <summary>Which mail a read wants, and how long it waits for it.</summary>
public sealed record ReadOptions
{
    /// <summary>Only mail of this category, in any case. Null or empty takes all.</summary>
    public string? Category { get; init; }

    /// <summary>How long to wait if there is none, in real time and up to a day. By default a read returns at once.</summary>
    public TimeSpan Wait { get; init; }
}
