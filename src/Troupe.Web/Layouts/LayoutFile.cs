using System.Reflection;
using System.Text;
using System.Text.RegularExpressions;
using AngleSharp.Dom;

namespace Troupe.Web;

/// <summary>A layout, or a script or style sheet beside it.</summary>
/// <param name="Name">What a fault calls it.</param>
/// <param name="Path">Where it is on disk; null for an embedded resource.</param>
/// <param name="Written">When it was last changed.</param>
/// <param name="Text">Its content.</param>
internal sealed partial record LayoutFile(string Name, string? Path, DateTime Written, string Text)
{
    public const int MaxBytes = 4 << 20;

    public bool IsCurrent => Path is null || File.GetLastWriteTimeUtc(Path) == Written;

    /// <summary>Looks in the folder, then among the assembly's resources, then beside the assembly. Case is ignored.</summary>
    public static LayoutFile? Find(string name, Assembly assembly, string? folder) => InFolder(name, folder) ?? Embedded(name, assembly)
        ?? InFolder(name, assembly.Location.Length > 0 ? System.IO.Path.GetDirectoryName(assembly.Location) : AppContext.BaseDirectory);

    /// <summary>A fault that names the file and the element's line.</summary>
    public ComponentException Fault(IElement element, string why) => new(WebErrorNumber.InvalidLayout, $"{Name}, line {element.SourceReference?.Position.Line ?? 1}: {why}");

    private static LayoutFile? InFolder(string name, string? folder)
    {
        if (!Directory.Exists(folder) || Directory.EnumerateFiles(folder).FirstOrDefault(file => System.IO.Path.GetFileName(file).Equals(name, StringComparison.OrdinalIgnoreCase)) is not { } path) return null;
        var written = File.GetLastWriteTimeUtc(path);
        return new(System.IO.Path.GetFileName(path), path, written, Read(name, File.OpenRead(path)));
    }

    private static LayoutFile? Embedded(string name, Assembly assembly) =>
        assembly.GetManifestResourceNames().Where(resource => $".{resource}".EndsWith($".{name}", StringComparison.OrdinalIgnoreCase)).MinBy(resource => resource.Length) is { } found
            ? new(name, null, default, Read(name, assembly.GetManifestResourceStream(found)!)) : null;

    private static string Read(string name, Stream stream)
    {
        using (stream)
        {
            if (stream.Length > MaxBytes) throw new ComponentException(WebErrorNumber.InvalidLayout, $"{name} has {stream.Length:N0} bytes, and the limit is {MaxBytes:N0}. Split it into contained pages.");
            var bytes = new byte[stream.Length];
            stream.ReadExactly(bytes);
            return TextDecoder.Decode(bytes, Charset().Match(Encoding.Latin1.GetString(bytes, 0, Math.Min(bytes.Length, 1024))).Groups[1].Value);
        }
    }

    [GeneratedRegex("""charset\s*=?\s*["']?([\w-]+)""", RegexOptions.IgnoreCase)]
    private static partial Regex Charset();
}
