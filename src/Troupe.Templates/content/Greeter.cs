using Troupe;

/// <summary>Greets, and remembers how often.</summary>
public sealed class Greeter : Component<Greeter.Data>
{
    /// <summary>Returns a greeting.</summary>
    public string Greet(string name) => $"Hello, {name}! This is greeting {++State.Greetings}.";

    public sealed class Data
    {
        public int Greetings { get; set; }
    }
}
