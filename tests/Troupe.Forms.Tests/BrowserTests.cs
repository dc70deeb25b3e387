using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Troupe.Forms.Tests;

public sealed class BrowserTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task Two_users_search_edit_store_and_meet_at_a_lock()
    {
        using var folder = new TempFolder();
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRoutingCore().AddTroupe(options =>
        {
            (options.Port, options.ClusterPort, options.DataDirectory) = (0, 0, folder["data"]);
            options.AddForms().AddComponents(typeof(Samples.RcpList).Assembly);
        });
        await using var site = builder.Build();
        site.MapTroupeForms();
        await site.StartAsync();
        var url = $"{site.Urls.First()}/forms/RCP_LIST";
        await using var one = await chromium.DesktopAsync(options => options.ViewportSize = new() { Width = 1100, Height = 480 });
        await using var two = await chromium.DesktopAsync(options => options.ViewportSize = new() { Width = 1100, Height = 480 });
        static ILocator Names(IPage page) => page.Locator("td:first-child");
        static ILocator Name(IPage page) => page.Locator(".active input[data-uf-field='NAME.RECIPE']");

        var mine = await one.OpenAsync(url);
        await mine.GetByLabel("Name like").PressSequentiallyAsync("*soup\n");
        await Expect(Names(mine)).ToHaveTextAsync(["Pea soup", "Tomato soup"]);
        await Names(mine).First.DblClickAsync();
        await Name(mine).FillAsync("Winter soup");
        await mine.Keyboard.PressAsync("Tab");
        await Expect(mine.GetByLabel("Description")).ToBeFocusedAsync();
        await mine.ReloadAsync();
        await Expect(Name(mine)).ToHaveValueAsync("Winter soup");

        var theirs = await two.OpenAsync(url);
        await theirs.GetByText("Pea soup").DblClickAsync();
        await Name(theirs).FillAsync("Green soup");
        await Expect(theirs.Locator(".problem")).ToContainTextAsync("locked by another user");
        await Expect(Name(theirs)).ToHaveValueAsync("Pea soup");
        await Visitor.ScreenshotAsync(theirs, "forms");

        await mine.Keyboard.PressAsync("Control+s");
        await Expect(Names(mine)).ToHaveTextAsync(["Tomato soup", "Winter soup"]);
        await mine.GetByRole(AriaRole.Button, new() { Name = "New" }).ClickAsync();
        await Expect(mine.GetByLabel("Number")).ToHaveValueAsync("6");
        await mine.Keyboard.TypeAsync("<b>Bread</b>");
        await mine.Keyboard.PressAsync("Escape");
        await mine.GetByText("Keep editing").ClickAsync();
        await mine.Locator(".modal").GetByText("Store").ClickAsync();
        await Expect(Names(mine)).ToHaveTextAsync(["<b>Bread</b>", "Tomato soup", "Winter soup"]);
        await Expect(Names(theirs)).ToHaveCountAsync(5);
        Assert.Empty(one.Errors.Concat(two.Errors));
        Assert.Equal(403, (await one.Context.APIRequest.PostAsync(url, new() { Data = "[]" })).Status);
        await site.StopAsync();
    }
}
