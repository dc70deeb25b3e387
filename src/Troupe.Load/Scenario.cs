namespace Troupe.Load;

/// <summary>How a step reaches its instance.</summary>
public enum StepKind
{
    /// <summary>A call.</summary>
    Activate,
    /// <summary>A plain post, which counts once it has been handled.</summary>
    Post,
    /// <summary>A durable post, which counts once it has been applied.</summary>
    DurablePost,
}

/// <summary>One kind of request in a mix. Its texts may hold <c>{key}</c>, <c>{sequence}</c>, <c>{random}</c>, <c>{uuid}</c> and <c>{payload}</c>.</summary>
/// <param name="Kind">How it is sent.</param>
/// <param name="Target">The destination, such as <c>CART/{key}</c>.</param>
/// <param name="Name">The operation or message ID.</param>
public sealed record LoadStep(StepKind Kind, string Target, string Name)
{
    /// <summary>A call's arguments, or as one item a post's data.</summary>
    public IReadOnlyList<string> Arguments { get; init; } = [];

    /// <summary>Its share of the mix.</summary>
    public int Weight { get; init; } = 1;

    /// <summary>The length of <c>{payload}</c>.</summary>
    public int PayloadBytes { get; init; } = 32;
}

/// <summary>What to send, how hard and for how long, and what counts as passing.</summary>
public sealed record Scenario
{
    private const int MaxCallers = 100_000, MaxKeys = 10_000_000, MaxRate = 10_000_000;

    /// <summary>The mix; by default, calls to <c>ECHO</c>.</summary>
    public IReadOnlyList<LoadStep> Mix { get; init; } = [new(StepKind.Activate, "ECHO/{key}", "SAY") { Arguments = ["{payload}"] }];

    /// <summary>In a closed loop, how many callers each wait for one answer before they send again.</summary>
    public int Callers { get; init; } = 64;

    /// <summary>Requests a second in an open loop, where latency counts from when each was due; 0 for a closed loop.</summary>
    public int Rate { get; init; }

    /// <summary>How many values <c>{key}</c> has, from 0.</summary>
    public int Keys { get; init; } = 64;

    /// <summary>The exponent of a Zipf distribution of keys; 0 is uniform.</summary>
    public double Zipf { get; init; }

    /// <summary>Load that is sent first and not counted.</summary>
    public TimeSpan WarmUp { get; init; } = TimeSpan.FromSeconds(1.5);

    /// <summary>How long the load then takes to rise from nothing. It is in the timeline, and not in the totals.</summary>
    public TimeSpan Ramp { get; init; }

    /// <summary>How long the full load is measured.</summary>
    public TimeSpan Hold { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Each request's deadline.</summary>
    public TimeSpan Deadline { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>Whether numbered messages go to <see cref="LoadCheck"/> beside the load, and are checked afterwards.</summary>
    public bool Verify { get; init; }

    /// <summary>The run fails below this many requests a second.</summary>
    public int MinThroughput { get; init; }

    /// <summary>The run fails above this 99th percentile; zero for no threshold.</summary>
    public TimeSpan MaxP99 { get; init; }

    /// <summary>The run fails with more errors than this. It always fails if nothing succeeds.</summary>
    public int MaxErrors { get; init; } = int.MaxValue;

    /// <summary>Reads a HOCON scenario.</summary>
    /// <exception cref="FormatException">The message names the file and line.</exception>
    public static Scenario Read(string file)
    {
        var (settings, usual) = (new SettingsFile(file), new Scenario());
        var payload = Payload(settings, "payload", 32);
        var zipf = settings.GetText("keys.distribution", "uniform").ToLowerInvariant() switch { "uniform" => false, "zipf" => true, _ => throw settings.Problem("keys.distribution", "must be uniform or zipf") };
        var exponent = double.TryParse(settings.GetText("keys.exponent", "1"), System.Globalization.CultureInfo.InvariantCulture, out var given) && given is > 0 and <= 10 ? given : throw settings.Problem("keys.exponent", "must be above 0 and at most 10");
        var scenario = new Scenario
        {
            Mix = settings.GetItems("mix") is { Count: > 0 } steps ? [.. steps.Select(step => ReadStep(settings, step, payload))] : usual.Mix.Select(step => step with { PayloadBytes = payload }).ToList(),
            Callers = settings.GetNumber("callers", usual.Callers, 1, MaxCallers),
            Rate = settings.GetNumber("rate", 0, 0, MaxRate),
            Keys = settings.GetNumber("keys.count", usual.Keys, 1, MaxKeys),
            Zipf = zipf ? exponent : 0,
            WarmUp = settings.GetDuration("warm-up", usual.WarmUp),
            Ramp = settings.GetDuration("ramp", usual.Ramp),
            Hold = settings.GetDuration("hold", usual.Hold) is { Ticks: > 0 } hold ? hold : throw settings.Problem("hold", "must be positive"),
            Deadline = settings.GetDuration("deadline", usual.Deadline),
            Verify = settings.GetFlag("verify"),
            MinThroughput = settings.GetNumber("thresholds.throughput", 0),
            MaxP99 = settings.GetDuration("thresholds.p99", default),
            MaxErrors = settings.GetNumber("thresholds.errors", usual.MaxErrors),
        };
        settings.CheckForUnknown();
        return scenario;
    }

    internal void Check()
    {
        if (Callers is < 1 or > MaxCallers || Rate is < 0 or > MaxRate || Keys is < 1 or > MaxKeys || Mix.Count == 0 || Mix.Any(step => step.Weight < 1))
            throw new FormatException($"A scenario has 1 to {MaxCallers:N0} callers, a rate of at most {MaxRate:N0}, 1 to {MaxKeys:N0} keys, and steps with positive weights.");
        if (Hold <= TimeSpan.Zero || WarmUp < TimeSpan.Zero || Ramp < TimeSpan.Zero || (WarmUp + Ramp + Hold).TotalDays > 7) throw new FormatException("A run must last a positive time, of at most 7 days.");
    }

    private static int Payload(SettingsFile settings, string name, int otherwise) => settings.GetBytes(name, otherwise) is <= 256 << 20 and var bytes ? (int)bytes : throw settings.Problem(name, "must be at most 256MiB");

    private static LoadStep ReadStep(SettingsFile settings, string step, int payload)
    {
        string? Text(string name, Action<string>? check = null)
        {
            if (settings.GetText(name) is not { } text) return null;
            try
            {
                var sample = new Template(text, 1).Fill(0, 0);
                check?.Invoke(sample);
                return text;
            }
            catch (Exception e) when (e is FormatException or ComponentException) { throw settings.Problem(name, $"must be usable ({e.Message.TrimEnd('.')})"); }
        }

        var kind = settings.GetText($"{step}.kind", "activate").ToLowerInvariant() switch
        {
            "activate" => StepKind.Activate,
            "post" => StepKind.Post,
            "durable-post" => StepKind.DurablePost,
            _ => throw settings.Problem($"{step}.kind", "must be activate, post or durable-post"),
        };
        var (name, values) = kind == StepKind.Activate ? ("operation", "args") : ("id", "data");
        return new(kind, Text($"{step}.target", target => Destination.Parse(target)) ?? throw settings.Problem($"{step}.target", "is missing"), settings.GetText($"{step}.{name}") ?? throw settings.Problem($"{step}.{name}", "is missing"))
        {
            Arguments = [.. settings.GetItems($"{step}.{values}").Select(item => Text(item) ?? "")],
            Weight = settings.GetNumber($"{step}.weight", 1, 1, 1_000_000),
            PayloadBytes = Payload(settings, $"{step}.payload", payload),
        };
    }
}
