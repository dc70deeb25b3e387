namespace Troupe;

/// <summary>A way into an application: a node, a client, a scope, or what a component reaches others by. Features are extension methods.</summary>
public interface ITroupe
{
    /// <summary>The path at which this side receives messages; null for a client that registered no name.</summary>
    InstancePath? Path { get; }

    /// <summary>A reference to whatever a destination names: <c>{path:}NAME</c> or <c>{path:}COMPONENT/key</c>. Nothing is sent yet.</summary>
    /// <exception cref="ComponentException">The destination is malformed.</exception>
    InstanceRef Instance(string destination);
}
