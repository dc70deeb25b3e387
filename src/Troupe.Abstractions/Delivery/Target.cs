namespace Troupe.Delivery;

/// <summary>A parsed destination, with what has been learnt about reaching it. The cached parts are hints that any thread may replace.</summary>
internal sealed class Target(Destination destination)
{
    public Window? Window;
    public object? Route;

    public Destination Destination { get; } = destination;

    public string Instance => Destination.Instance;

    public string Text { get; } = destination.ToString();

    public static Target Parse(string text) => new(Destination.Parse(text));
}
