using LidarGisBridge.Fuzz;

switch (args)
{
    case ["seed", var parser, var folder]:
        foreach ((int index, byte[] seed) in Seeds.For(parser).Index())
        {
            File.WriteAllBytes(Path.Join(folder, $"{index}"), seed);
        }

        return 0;
    case ["fuzz", var parser]:
        SharpFuzz.Fuzzer.OutOfProcess.Run(input =>
        {
            using var bytes = new MemoryStream();
            input.CopyTo(bytes);
            Parsers.Try(parser, bytes.ToArray());
        });
        return 0;
    case ["replay", var parser, var file]:
        Console.WriteLine(Parsers.Try(parser, File.ReadAllBytes(file)) ? "read" : "refused");
        return 0;
    default:
        Console.Error.WriteLine($"Use tests/fuzz/run. The parsers are: {string.Join(' ', Parsers.ByName.Keys)}");
        return 2;
}
