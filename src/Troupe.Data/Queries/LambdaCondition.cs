using System.Collections;
using System.Linq.Expressions;

namespace Troupe.Data;

/// <summary>Turns a lambda over an entity's fields into a condition. Whatever does not depend on the row is evaluated now, and bound.</summary>
internal sealed class LambdaCondition(EntityModel model, ParameterExpression row) : ExpressionVisitor
{
    private static readonly Dictionary<ExpressionType, (string Sign, string Mirrored)> Signs = new()
    {
        [ExpressionType.Equal] = ("=", "="),
        [ExpressionType.NotEqual] = ("<>", "<>"),
        [ExpressionType.LessThan] = ("<", ">"),
        [ExpressionType.LessThanOrEqual] = ("<=", ">="),
        [ExpressionType.GreaterThan] = (">", "<"),
        [ExpressionType.GreaterThanOrEqual] = (">=", "<="),
    };

    private bool _sawRow;

    public static Condition Of(EntityModel model, LambdaExpression lambda) => new LambdaCondition(model, lambda.Parameters[0]).Translate(lambda.Body);

    protected override Expression VisitParameter(ParameterExpression node)
    {
        _sawRow |= node == row;
        return node;
    }

    // An array's Contains binds to the span overload, and a span cannot be evaluated.
    private static object? Evaluate(Expression node) => node switch
    {
        ConstantExpression constant => constant.Value,
        MethodCallExpression { Type.IsByRefLike: true, Arguments: [var array] } => Evaluate(array),
        UnaryExpression { Type.IsByRefLike: true } cast => Evaluate(cast.Operand),
        _ => Expression.Lambda<Func<object?>>(Expression.Convert(node, typeof(object))).Compile(preferInterpretation: true)(),
    };

    private static object? Fit(FieldModel field, object? content) => field.Plain.IsEnum && content is not null ? Enum.ToObject(field.Plain, content) : content;

    private bool UsesRow(Expression node)
    {
        _sawRow = false;
        Visit(node);
        return _sawRow;
    }

    private FieldModel? Field(Expression? node) => node switch
    {
        UnaryExpression { NodeType: ExpressionType.Convert } cast => Field(cast.Operand),
        MemberExpression member when member.Expression == row => model.StoredField(member.Member.Name),
        MemberExpression { Member.Name: "Value" } member => Field(member.Expression),
        _ => null,
    };

    private Condition Translate(Expression node) => node switch
    {
        _ when !UsesRow(node) => Evaluate(node) is true ? Conditions.All() : Conditions.Any(),
        BinaryExpression { NodeType: ExpressionType.AndAlso } both => Conditions.All(Translate(both.Left), Translate(both.Right)),
        BinaryExpression { NodeType: ExpressionType.OrElse } either => Conditions.Any(Translate(either.Left), Translate(either.Right)),
        UnaryExpression { NodeType: ExpressionType.Not } not => Conditions.Not(Translate(not.Operand)),
        BinaryExpression comparison when Signs.TryGetValue(comparison.NodeType, out var signs) => Compare(comparison.Left, signs.Sign, comparison.Right) ?? Compare(comparison.Right, signs.Mirrored, comparison.Left),
        MemberExpression { Member.Name: "HasValue" } member when Field(member.Expression) is { } field => Conditions.Compare(field, "<>", null),
        MethodCallExpression call => Call(call),
        _ => Field(node) is { } flag ? Conditions.Compare(flag, "=", true) : null,
    } ?? throw new ComponentException(ErrorNumber.Unsupported,
        $"The database cannot evaluate {Spelling.Excerpt(node.ToString())}. Compare fields with values, and use &&, ||, !, StartsWith, EndsWith, Contains and string.IsNullOrEmpty.");

    private Condition? Compare(Expression left, string sign, Expression right)
    {
        // An enumeration is stored by name, which does not order as its numbers do.
        if (Field(left) is not { } field || (field.Plain.IsEnum && sign is not ("=" or "<>"))) return null;
        if (!UsesRow(right)) return Conditions.Compare(field, sign, Fit(field, Evaluate(right)));
        if (Field(right) is not { } other) return null;
        Condition plain = bindings => $"{bindings.Column(field)} {(sign == "<>" ? "=" : sign)} {bindings.Column(other)}";
        if (sign is not ("=" or "<>")) return plain;
        var equal = Conditions.Any(plain, Conditions.All(Conditions.Compare(field, "=", null), Conditions.Compare(other, "=", null)));
        return sign == "=" ? equal : Conditions.Not(equal);
    }

    private Condition? Call(MethodCallExpression call)
    {
        var (name, parts) = (call.Method.Name, call.Arguments.Prepend(call.Object).OfType<Expression>().Where((part, i) => i < 2 || part is not ConstantExpression { Value: null or StringComparison.Ordinal }).ToList());
        if (name == "IsNullOrEmpty" && parts is [var only] && Field(only) is { } text) return Profile.Parse(text, $"{Profile.Equal}");
        if (parts is not [var subject, var argument]) return null;
        if (name is "StartsWith" or "EndsWith" or "Contains" && Field(subject) is { } field && !UsesRow(argument))
            return Conditions.Match(field, $"{(name == "StartsWith" ? "" : Profile.Any)}{Evaluate(argument)}{(name == "EndsWith" ? "" : Profile.Any)}");
        if (name != "Contains" || UsesRow(subject) || Field(argument) is not { } member || Evaluate(subject) is not (IEnumerable items and not string)) return null;
        var values = items.Cast<object?>().ToList();
        return Conditions.Any(
            bindings => values.Any(value => value is not null) ? $"{bindings.Column(member)} IN ({string.Join(", ", values.OfType<object>().Select(bindings.Add))})" : "1 = 0",
            values.Contains(null) ? Conditions.Compare(member, "=", null) : Conditions.Any());
    }
}
