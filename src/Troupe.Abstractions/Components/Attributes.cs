namespace Troupe;

/// <summary>Sets a component's name and defaults.</summary>
/// <param name="name">The name, so that the class can be renamed without orphaning its data. By default it is the class's, in upper snake case.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class ComponentAttribute(string? name = null) : Attribute
{
    /// <summary>The component's name, if it is not the class's.</summary>
    public string? Name { get; } = name;

    /// <summary>The signature's ID as a UUID. By default it derives from the name.</summary>
    public string? Id { get; set; }

    /// <summary>Whether every activation gets a temporary instance.</summary>
    public bool Stateless { get; set; }

    /// <summary>Whether operations without outputs run asynchronously by default.</summary>
    public bool Async { get; set; }

    /// <summary>Whether a new instance is attached to its creator by default.</summary>
    public bool Attached { get; set; }
}

/// <summary>Sets an operation's name and who may activate it.</summary>
/// <param name="name">The name. By default it is the method's without <c>Async</c>, in upper snake case.</param>
[AttributeUsage(AttributeTargets.Method)]
public sealed class OperationAttribute(string? name = null) : Attribute
{
    /// <summary>The operation's name, if it is not the method's.</summary>
    public string? Name { get; } = name;

    /// <summary>Whether it stays out of the signature, so that only instances of the same component can activate it.</summary>
    public bool Partner { get; set; }

    /// <summary>Whether callers go on without waiting for it, by default. It can have no result or outputs.</summary>
    public bool Async { get; set; }

    /// <summary>Whether SOAP callers may activate it.</summary>
    public bool Soap { get; set; }

    /// <summary>Whether browsers may activate it.</summary>
    public bool Web { get; set; }
}

/// <summary>Marks a public method that is not an operation.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class NotOperationAttribute : Attribute;
