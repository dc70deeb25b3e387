using System.Text;
using System.Text.Unicode;

namespace Troupe;

internal static class TextFile
{
    /// <summary>Reads a file that starts with ASCII syntax, saved as UTF-8, UTF-16 or (when it is not valid UTF-8) Windows-1252.</summary>
    public static string Read(Stream stream, int maxBytes)
    {
        var content = new MemoryStream();
        var buffer = new byte[81920];
        while (stream.Read(buffer) is > 0 and var count)
        {
            if (content.Length + count > maxBytes) throw new FormatException($"The file is larger than the limit of {maxBytes:N0} bytes.");
            content.Write(buffer, 0, count);
        }
        var bytes = content.GetBuffer().AsSpan(0, (int)content.Length);
        var encoding = bytes switch
        {
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
        return encoding.GetString(bytes).TrimStart('\uFEFF').TrimEnd('\x1A').ReplaceLineEndings("\n");
    }
}
