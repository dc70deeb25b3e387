using Troupe;
using Troupe.Com;

// A Windows node for the tests to call. It takes a folder with signatures, and runs until its input closes.
List<Signature> signatures = [.. SignatureFiles.Load(Path.Combine(args[0], "sig"))];
foreach (var (source, prefix) in new[] { ("Scripting.Dictionary", ""), ("Scripting.FileSystemObject", ""), (@"C:\windows\system32\scrrun.dll", "LIB_") })
    signatures.AddRange(await ComImporter.ImportAsync(source, prefix));
await using var node = await TroupeNode.StartAsync(options =>
{
    (options.Application, options.Port, options.DataDirectory) = ("WINDOWS", 0, Path.Combine(args[0], "data"));
    options.AddConnector(new ComConnector()).AddComponents(typeof(Program).Assembly);
    signatures.ForEach(signature => options.AddSignature(signature));
});
Console.WriteLine(node.Address);
await Console.In.ReadToEndAsync();
