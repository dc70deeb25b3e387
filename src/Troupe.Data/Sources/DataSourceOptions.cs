namespace Troupe.Data;

/// <summary>A database that entities and stored procedures use.</summary>
public sealed class DataSourceOptions
{
    /// <summary>
    /// <c>postgres://…</c>, <c>sqlite:FILE</c>, <c>sqlserver:CONNECTION-STRING</c>, or a Uniface path (<c>PGS:</c>, <c>MSS:</c>, <c>SLE:</c>).
    /// Null is the SQLite file <c>entities.db</c> in the node's data folder.
    /// </summary>
    public string? Connection { get; set; }

    /// <summary>Whether missing tables are created. By default they are only in <c>entities.db</c>.</summary>
    public bool? CreateTables { get; set; }

    /// <summary>The schema of stored procedures whose signature names none.</summary>
    public string? DbOwner { get; set; }

    /// <summary>How long a write waits for another instance's transaction before it fails with -11.</summary>
    public TimeSpan LockWait { get; set; } = TimeSpan.FromSeconds(5);

    /// <summary>How long an instance that gets no calls keeps its locks and uncommitted work.</summary>
    public TimeSpan Lease { get; set; } = TimeSpan.FromMinutes(10);

    /// <summary>How long one statement may run.</summary>
    public TimeSpan Timeout { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>The most occurrences that one entity, or the results of one procedure, may hold in memory.</summary>
    public int MaxOccurrences { get; set; } = 1_000_000;
}
