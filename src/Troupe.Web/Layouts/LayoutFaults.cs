using AngleSharp.Dom;

namespace Troupe.Web;

internal static class LayoutFaults
{
    /// <summary>A fault that names the file and the element's line.</summary>
    public static ComponentException Fault(this LayoutFile file, IElement element, string why) =>
        new(WebErrorNumber.InvalidLayout, $"{file.Name}, line {element.SourceReference?.Position.Line ?? 1}: {why}");
}
