namespace Troupe.Delivery;

/// <summary>A post that nobody waits for. Its end gives the credit back, and a failure is the sender's to record.</summary>
internal sealed class PendingPost(Sender sender) : Envelope
{
    public Window? Window { get; set; }

    public override void Succeed(in ActivationResult answer) => Window?.Release(this);

    public override void Fail(ComponentException error)
    {
        sender.Undelivered(this, error);
        Window?.Release(this);
    }
}
