using Troupe.Data;

namespace Troupe.Samples;

/// <summary>A member of staff: a row of the table <c>employee</c> in the default data source.</summary>
[Entity(CreateTable = true)]
public sealed class Employee
{
    /// <summary>The number that the database gives.</summary>
    [Key, Field(Generated = true)]
    public long Id { get; set; }

    /// <summary>What the employee is called.</summary>
    [Field(Required = true, MaxLength = 80)]
    public string Name { get; set; } = "";

    /// <summary>Where the employee works.</summary>
    [Field(Values = ["Stage", "Music", "Design", "Office"])]
    public string? Team { get; set; }

    /// <summary>Whether the employee travels with the company.</summary>
    public bool Touring { get; set; }

    /// <summary>A PNG or JPEG picture.</summary>
    public byte[]? Photo { get; set; }
}
