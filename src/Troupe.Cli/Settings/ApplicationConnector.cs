namespace Troupe.Cli;

/// <summary>Stands in for a component that runs in another application, and passes its calls and messages on.</summary>
internal sealed class ApplicationConnector : IConnector
{
    public const string Code = "application";

    public string Name => Code;

    public ForeignComponent Create(Signature signature, IReadOnlyDictionary<string, string> settings) => new Forwarder($"{settings["path"]}:{settings["component"]}");

    private sealed class Forwarder(string component) : ForeignComponent
    {
        // Keys and the component's own name mean the same on both sides. Any other instance is this application's alone, and gets a key of its own there.
        private bool IsShared => Instance.Key is not null || Instance.Signature.Stateless || (Instance.ScopeId is null && Instance.Name == Instance.Signature.Name);

        private string Destination => Instance.Key is { } key ? $"{component}/{key}" : IsShared ? component : $"{component}/{Instance.Path.Application}.{Instance.Handle}";

        protected override ValueTask<ActivationResult> ActivateAsync(OperationSignature operation, IReadOnlyList<Value> arguments) =>
            Troupe.Instance(Destination).ActivateAsync(operation.Name, arguments, cancellationToken: Turn.CancellationToken);

        protected override ValueTask ReceiveMessageAsync(Message message)
        {
            // Calls end at the limit on their depth, but a post would go round for ever.
            if (message.Source == Instance.Name || message.Source == Instance.Address)
                throw new ComponentException(ErrorNumber.InvalidPath, $"{component} leads back to this application. Remove its line from [SERVICES_EXEC] here.");
            return message.IsDurable ? Troupe.Instance(Destination).PostDurableAsync(message.Id, message.Payload) : Troupe.Instance(Destination).PostAsync(message.Id, message.Payload);
        }

        protected override async ValueTask CleanupAsync(StopReason reason)
        {
            if (reason != StopReason.Deleted || Instance.Signature.Stateless) return;
            try { await Troupe.DeleteInstanceAsync(Destination); }
            catch (ComponentException e) when (e.Is(ErrorNumber.NoInstance)) { }
        }
    }
}
