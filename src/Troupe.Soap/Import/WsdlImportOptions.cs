namespace Troupe.Soap;

/// <summary>Options of <see cref="WsdlImporter.ImportAsync"/>.</summary>
public sealed record WsdlImportOptions
{
    /// <summary>The address to call, in place of the WSDL's.</summary>
    public string? Address { get; init; }

    /// <summary>Whether a local WSDL may import from URLs.</summary>
    public bool AllowNetwork { get; init; }

    /// <summary>Whether wrapped operations take and give whole XML documents (<c>/bare</c>). No samples are made then.</summary>
    public bool Bare { get; init; }

    /// <summary>Whether an <c>int</c>, <c>short</c> or <c>long</c> result is the operation's result, not its status.</summary>
    public bool ResultInFirstParameter { get; init; }

    /// <summary>The model of all entities (<c>/mod</c>); by default the first word of each one's namespace.</summary>
    public string? Model { get; init; }

    /// <summary>Whether model entities go without generated key fields (<c>/dataonly</c>).</summary>
    public bool DataOnly { get; init; }

    /// <summary>Whether each XML parameter gets a sample as its description (<c>/gen=xml</c>).</summary>
    public bool SampleXml { get; init; }

    /// <summary>Whether repeating fields inside XML parameters get model entities (<c>/gen=rfe</c>).</summary>
    public bool RepeatingFieldEntities { get; init; }

    /// <summary>Whether repeating groups inside XML parameters get model entities (<c>/gen=rge</c>).</summary>
    public bool RepeatingGroupEntities { get; init; }
}
