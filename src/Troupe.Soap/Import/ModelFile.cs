namespace Troupe.Soap;

/// <summary>The file of a model entity.</summary>
public sealed class ModelFile
{
    internal ModelFile(string path, bool kept, bool differs) => (Path, Kept, Differs) = (path, kept, differs);

    /// <summary>Where it is.</summary>
    public string Path { get; }

    /// <summary>Whether it was there already, and was left alone.</summary>
    public bool Kept { get; }

    /// <summary>Whether what was kept differs from the WSDL's definition.</summary>
    public bool Differs { get; }
}
