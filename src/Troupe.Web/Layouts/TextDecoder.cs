using System.Text;
using System.Text.Unicode;

namespace Troupe.Web;

/// <summary>Reads a text file whose encoding nobody has named.</summary>
internal static class TextDecoder
{
    /// <param name="bytes">The file.</param>
    /// <param name="codePage">What to assume if it is not Unicode; by default Windows-1252, as browsers do.</param>
    public static string Decode(byte[] bytes, string codePage = "")
    {
        var encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
        return encoding.GetString(bytes).TrimStart('\uFEFF').TrimEnd('\x1A').ReplaceLineEndings("\n");
    }
}
