namespace Troupe.PostOffice;

// The functions' other names.
public sealed partial class MessagingFunctions
{
    /// <inheritdoc cref="MSG_Count"/>
    public ValueTask<long> MSG_MessagesUnread(string recipient) => MSG_Count(recipient);

    /// <inheritdoc cref="MSG_DeleteUnread"/>
    public ValueTask<long> MSG_DeleteAllMessages(string account) => MSG_DeleteUnread(account);

    /// <inheritdoc cref="MSG_DeleteUnread"/>
    public ValueTask<long> MSG_DeleteMessages(string account) => MSG_DeleteUnread(account);

    /// <inheritdoc cref="MSG_DeleteUnread"/>
    public ValueTask<long> DeleteMessages(string account) => MSG_DeleteUnread(account);

    /// <inheritdoc cref="MSG_DeleteUnread"/>
    public ValueTask<long> DeleteAllMessages(string account) => MSG_DeleteUnread(account);

    /// <inheritdoc cref="MSG_GetAllAccounts"/>
    public ValueTask<string> MSG_GetAccounts() => MSG_GetAllAccounts();

    /// <inheritdoc cref="MSG_GetAllAccounts"/>
    public ValueTask<string> MSG_Accounts() => MSG_GetAllAccounts();

    /// <inheritdoc cref="MSG_IsPostOfficeAccessible"/>
    public ValueTask<bool> MSG_IsPostOffice() => MSG_IsPostOfficeAccessible();

    /// <inheritdoc cref="MSG_IsPostOfficeAccessible"/>
    public ValueTask<bool> MSG_IsPO() => MSG_IsPostOfficeAccessible();

    /// <inheritdoc cref="MSG_IsPostOfficeAccessible"/>
    public ValueTask<bool> MSG_IsPOAccessible() => MSG_IsPostOfficeAccessible();

    /// <inheritdoc cref="MSG_IsPostOfficeAccessible"/>
    public ValueTask<bool> IsPostOffice() => MSG_IsPostOfficeAccessible();

    /// <inheritdoc cref="MSG_IsPostOfficeAccessible"/>
    public ValueTask<bool> IsPostOfficeAccessible() => MSG_IsPostOfficeAccessible();

    /// <inheritdoc cref="MSG_IsPostOfficeAccessible"/>
    public ValueTask<bool> IsPO() => MSG_IsPostOfficeAccessible();

    /// <inheritdoc cref="MSG_LastError"/>
    public string MSG_GetLastError() => MSG_LastError();

    /// <inheritdoc cref="MSG_PostOffice"/>
    public string PostOffice(string? postOffice = null) => MSG_PostOffice(postOffice);
}
