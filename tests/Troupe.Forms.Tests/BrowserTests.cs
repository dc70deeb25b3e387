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
        await using var site = await StartAsync(folder, lease: 600);
        var url = $"{site.Urls.First()}/forms/RCP_LIST";
        await using var one = await chromium.DesktopAsync(options => options.ViewportSize = new() { Width = 1100, Height = 480 });
        await using var two = await chromium.DesktopAsync(options => options.ViewportSize = new() { Width = 1100, Height = 480 });
        static ILocator Names(IPage page) => page.Locator("td:first-child");
        static ILocator Name(IPage page) => page.Locator(".active input[data-uf-field='NAME.RECIPE']");

        var mine = await one.OpenAsync(url);
        await Expect(mine.GetByLabel("Name like")).ToBeFocusedAsync();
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

    [SkippableFact]
    public async Task Zoom_files_and_menus_work_and_a_closed_tab_frees_its_lock()
    {
        using var folder = new TempFolder();
        await using var site = await StartAsync(folder, lease: 9);
        var url = $"{site.Urls.First()}/forms/RCP_LIST";
        await using var one = await chromium.DesktopAsync();
        var page = await one.OpenAsync(url);
        await page.GetByText("Pancakes").DblClickAsync();
        await page.GetByLabel("Description").PressAsync("F2");
        await page.GetByLabel("Zoom").FillAsync("Flip.");
        await Visitor.ScreenshotAsync(page, "forms-zoom");
        await page.GetByText("Done").ClickAsync();
        await Expect(page.GetByLabel("Description")).ToHaveValueAsync("Flip.");
        await Expect(page.GetByLabel("Description")).ToBeFocusedAsync();

        // The sample has no buttons for files, so it is given some.
        await page.EvaluateAsync("document.querySelector('.active .body').insertAdjacentHTML('beforeend', '<button data-form-macro=^REM_FIELD^INS_FILE>Load</button><button data-form-macro=^REM_FILE>Dump</button>')");
        await page.GetByText("Load").ClickAsync();
        await page.GetByLabel("File to insert").SetInputFilesAsync(new FilePayload { Name = "a.txt", MimeType = "text/plain", Buffer = "Crêpes"u8.ToArray() });
        await Expect(page.GetByLabel("Description")).ToHaveValueAsync("Crêpes");
        var download = await page.RunAndWaitForDownloadAsync(() => page.GetByText("Dump").ClickAsync());
        Assert.Equal("Crêpes", await File.ReadAllTextAsync(await download.PathAsync()));
        await page.GetByText("Help").ClickAsync();
        await page.GetByText("Messages").ClickAsync();
        await Expect(page.GetByLabel("Messages")).ToBeVisibleAsync();
        Assert.Empty(one.Errors);

        var other = await FormSession.StartAsync(site.Services.GetRequiredService<TroupeNode>());
        await other.OpenAsync("RCP_UPDATE", "3");
        Assert.Equal(-11, (await other.EnterAsync("NAME", "Waffles")).Active!.Notice!.Error);
        await page.CloseAsync();
        await Check.Eventually(false, async () => (await other.EnterAsync("NAME", "Waffles")).Refused);
        await other.DisposeAsync();
        await site.StopAsync();
    }

    private static async Task<WebApplication> StartAsync(TempFolder folder, int lease)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRoutingCore().AddTroupe(options =>
        {
            (options.Port, options.ClusterPort, options.DataDirectory) = (0, 0, folder["data"]);
            options.AddForms(forms => forms.Lease = TimeSpan.FromSeconds(lease)).AddComponents(typeof(Samples.RcpList).Assembly);
        });
        var site = builder.Build();
        site.MapTroupeForms();
        await site.StartAsync();
        return site;
    }
}
