namespace Troupe.Data;

/// <summary>Writes part of a WHERE clause, binding its values.</summary>
internal delegate string Condition(Bindings bindings);

/// <summary>The bound values of one statement.</summary>
internal sealed class Bindings(Dialect dialect)
{
    public const int Limit = 2000;

    public Dialect Dialect => dialect;

    public List<object?> Values { get; } = [];

    public string Add(object? content)
    {
        // SQL Server refuses a null that is bound as text for a binary column.
        if (content is null && dialect == Dialect.SqlServer) return "NULL";
        if (Values.Count == Limit) throw new ComponentException(ErrorNumber.TooLarge, $"A statement may have {Limit} values. Select in several steps.");
        Values.Add(content);
        return $"@p{Values.Count - 1}";
    }

    public string Column(FieldModel field) => dialect.Quote(field.Column);
}

internal static class Conditions
{
    public static Condition All(params IEnumerable<Condition?> parts) => Join([.. parts.OfType<Condition>()], " AND ", "1 = 1");

    public static Condition Any(params IEnumerable<Condition> parts) => Join([.. parts], " OR ", "1 = 0");

    /// <summary>Unlike SQL's NOT, it holds where a null made the condition unknown.</summary>
    public static Condition Not(Condition condition) => bindings => $"CASE WHEN {condition(bindings)} THEN 0 ELSE 1 END = 1";

    public static Condition Compare(FieldModel field, string sign, object? content) => (content, sign) switch
    {
        (null, "=") => bindings => $"{bindings.Column(field)} IS NULL",
        (null, "<>") => bindings => $"{bindings.Column(field)} IS NOT NULL",
        (null, _) => Any(),
        (_, "<>") => bindings => $"({bindings.Column(field)} <> {bindings.Add(content)} OR {bindings.Column(field)} IS NULL)",
        _ => bindings => $"{bindings.Column(field)} {sign} {bindings.Add(content)}",
    };

    /// <summary>A key with an empty part matches nothing.</summary>
    public static Condition Key(FieldModel[] fields, object?[] values) => values.Contains(null) ? Any() : All(fields.Select((field, i) => Compare(field, "=", values[i])));

    public static Condition Match(FieldModel field, string pattern) => field.Plain == typeof(string) || field.Plain.IsEnum
        ? bindings => bindings.Dialect.Match(bindings.Column(field), pattern, bindings)
        : throw new ComponentException(ErrorNumber.InvalidArgument, $"{field.Name} is not text, so its profile cannot have wildcards. Use the operators for a range.");

    private static Condition Join(Condition[] parts, string word, string none) =>
        parts.Length == 1 ? parts[0] : bindings => parts.Length == 0 ? none : $"({string.Join(word, parts.Select(part => part(bindings)))})";
}
