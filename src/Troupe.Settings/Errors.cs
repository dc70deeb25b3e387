namespace Troupe.Settings;

internal static class Errors
{
    public const int Open = -4;
    public const int ReadWrite = -12;

    public static ComponentException Argument(string message) => new(ErrorNumber.InvalidArgument, message);

    public static string Quote(string text) => $"'{string.Concat(text.Take(120).Select(c => char.IsControl(c) ? $"\\x{(int)c:X2}" : $"{c}"))}{(text.Length > 120 ? "…" : "")}'";

    public static bool IsIo(Exception e) => e is IOException or UnauthorizedAccessException or InvalidDataException or NotSupportedException;

    public static Attempt Try(Func<(long Status, Value Result)> action, Func<int, long>? statusOf = null)
    {
        try
        {
            var (status, result) = action();
            return new() { Status = status, Answer = new() { Status = status, Result = result } };
        }
        catch (ComponentException e) { return new() { Status = statusOf?.Invoke(e.Number) ?? e.Number, Error = e }; }
    }
}
