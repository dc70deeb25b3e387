namespace Troupe.Soap;

/// <summary>Options of <see cref="Wsdl.ImportAsync"/>.</summary>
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

/// <summary>Reads WSDL 1.1.</summary>
public static class Wsdl
{
    /// <summary>Makes a signature for each SOAP service of a WSDL. It writes nothing.</summary>
    /// <param name="source">A file or an HTTP URL, which may hold <c>user:password@</c>.</param>
    /// <param name="options">How to map it.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    /// <exception cref="FormatException">The WSDL is broken; the message gives the file, line and cause.</exception>
    /// <exception cref="IOException">It, or something that it imports, cannot be read.</exception>
    public static async Task<WsdlImport> ImportAsync(string source, WsdlImportOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(source);
        options ??= new();
        if (options.Address is { } address && !(Uri.TryCreate(address, UriKind.Absolute, out var url) && url.IsWeb()))
            throw new FormatException($"The address '{Urls.WithoutSecrets(address)}' is not an HTTP URL. Start it with http:// or https://.");
        List<string> warnings = [];
        if (options.Bare && (options.SampleXml || options.RepeatingFieldEntities || options.RepeatingGroupEntities)) warnings.Add("/gen has no effect with /bare.");
        var documents = new Documents(source, options.AllowNetwork);
        await documents.LoadAsync(cancellationToken).ConfigureAwait(false);
        var schemas = new Schemas(documents, warnings.Add);
        var types = new TypeMapper(schemas, options);
        var definitions = new Definitions(documents, options, warnings.Add);
        var signatures = definitions.ToSignatures(new(definitions, schemas, types, options, warnings.Add));
        return new(signatures, [.. warnings.Distinct()], [.. types.Entities.Values], options.DataOnly);
    }
}
