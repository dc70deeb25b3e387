using System.Security.Cryptography;
using System.Text;

namespace Troupe;

internal static class ComponentId
{
    /// <summary>A version 8 UUID from the name, so that every build and a written signature agree without sharing a file.</summary>
    public static Guid Of(string name)
    {
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes("troupe:" + name.ToUpperInvariant()));
        hash[6] = (byte)(hash[6] & 0x0F | 0x80);
        hash[8] = (byte)(hash[8] & 0x3F | 0x80);
        return new Guid(hash.AsSpan(0, 16), bigEndian: true);
    }
}
