namespace Troupe.Forms;

/// <summary>One user's forms, for a test or script to drive. Input goes to the active form, and a failure in it is that form's <see cref="FormView.Notice"/>.</summary>
public sealed class FormSession : IAsyncDisposable
{
    internal FormSession(Scope scope) => Scope = scope;

    /// <summary>Reaches the session's instances by name, to post to them or activate their operations.</summary>
    public Scope Scope { get; }

    /// <summary>Starts a session without forms. It ends when it is disposed, or has had no input for <paramref name="lease"/> (10 minutes).</summary>
    public static async ValueTask<FormSession> StartAsync(ITroupe troupe, TimeSpan? lease = null)
    {
        var session = new FormSession(await troupe.OpenScopeAsync(lease ?? TimeSpan.FromMinutes(10)));
        try
        {
            await session.Scope.NewInstanceAsync(FormDesktop.Name, FormDesktop.Name);
            await session.LookAsync();
            return session;
        }
        catch (ComponentException)
        {
            await session.DisposeAsync();
            throw;
        }
    }

    /// <summary>Opens a form under its component's name, unless it is open.</summary>
    /// <exception cref="ComponentException">The component is no form, or its <c>Start</c> trigger failed.</exception>
    public ValueTask<Screen> OpenAsync(string component, string argument = "") => TakeAsync(new Input(InputKind.Open, argument, component));

    /// <summary>What the user sees now.</summary>
    public ValueTask<Screen> LookAsync() => TakeAsync();

    /// <summary>Types text and functions, written as a macro.</summary>
    public ValueTask<Screen> SendAsync(string macro) => TakeAsync(new Input(InputKind.Macro, macro));

    /// <summary>Clicks on <c>FIELD.ENTITY</c> or <c>FIELD</c>, in the occurrence with this <see cref="OccurrenceView.Id"/>, or else the current one.</summary>
    public ValueTask<Screen> FocusAsync(string field, int occurrence = 0) => TakeAsync(new Input(InputKind.Focus, Field: field, Number: occurrence));

    /// <summary>Clicks on a field of the current occurrence, and replaces its text.</summary>
    public ValueTask<Screen> EnterAsync(string field, string text) => TakeAsync(new Input(InputKind.Edit, text, field));

    /// <summary>Chooses an item of a menu, or of the tool bar if the menu is empty.</summary>
    public ValueTask<Screen> ChooseAsync(string menu, string item) => TakeAsync(new Input(InputKind.Choose, item, menu));

    /// <summary>Answers a question with the number of a reply, from 1.</summary>
    public ValueTask<Screen> AnswerAsync(int reply) => TakeAsync(new Input(InputKind.Answer, Number: reply));

    /// <summary>Gives the file that <c>^INS_FILE</c> waits for.</summary>
    public ValueTask<Screen> GiveFileAsync(byte[] content) => TakeAsync(new Input(InputKind.File, Bytes: content));

    /// <summary>Makes another form the active one, unless a modal form is in the way.</summary>
    public ValueTask<Screen> SwitchToAsync(string instance) => TakeAsync(new Input(InputKind.Activate, Form: instance));

    /// <summary>Closes the forms without their triggers, and rolls back what they have not committed.</summary>
    public ValueTask DisposeAsync() => Scope.DisposeAsync();

    internal async ValueTask<Screen> TakeAsync(params Input[] inputs)
    {
        await Scope.RenewAsync();
        return FormJson.Read<Screen>(await Scope.Named<FormDesktop>().TakeAsync(FormJson.Write(inputs)));
    }
}
