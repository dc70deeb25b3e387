namespace Troupe.Testing;

/// <summary>Puts a probe or a stand-in behind a signature.</summary>
internal sealed class Connector(string name, Func<ForeignComponent> create) : IConnector
{
    public string Name => name;

    public ForeignComponent Create(Signature signature, IReadOnlyDictionary<string, string> settings) => create();
}
