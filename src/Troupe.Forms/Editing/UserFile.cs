using System.Text;
using System.Text.Unicode;

namespace Troupe.Forms;

/// <summary>A text file that the user has sent. No function of the editor names a file of the server.</summary>
internal static class UserFile
{
    public static string Decode(byte[] bytes)
    {
        var encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
        var text = encoding.GetString(bytes).TrimStart('\uFEFF').TrimEnd('\x1A').ReplaceLineEndings("\n");
        return text.Contains('\0', StringComparison.Ordinal) ? throw new ComponentException(ErrorNumber.NotText, "The file is not text. Choose a text file.") : text;
    }
}
