using System.Text.RegularExpressions;

namespace Troupe.Data;

/// <summary>Compares names so that <c>ORDER_NR</c>, <c>OrderNr</c> and <c>orderNr</c> are one.</summary>
internal sealed partial class Spelling : IEqualityComparer<string>
{
    public static readonly Spelling Loose = new();

    public static string UpperSnake(string name) => WordStart().Replace(name, "_").ToUpperInvariant();

    public bool Equals(string? x, string? y) => string.Equals(Bare(x), Bare(y), StringComparison.OrdinalIgnoreCase);

    public int GetHashCode(string obj) => StringComparer.OrdinalIgnoreCase.GetHashCode(Bare(obj));

    private static string Bare(string? name) => name?.Replace("_", "", StringComparison.Ordinal).Trim() ?? "";

    [GeneratedRegex("(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")]
    private static partial Regex WordStart();
}
