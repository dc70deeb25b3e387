using Troupe;

await using var node = await TroupeNode.StartAsync(options => options.AddComponent<Greeter>());

Console.WriteLine(await node.Instance<Greeter>("front door").GreetAsync("world"));
