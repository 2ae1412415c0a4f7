namespace LidarGisBridge.Engine.Outputs;

/// <summary>A file in a format of the algorithm's own. The writer is told the path that it will end up at.</summary>
internal sealed class FileOutputWriter(OutputRequest request, Action<Stream, string> write) : OutputWriter(request)
{
    public override IEnumerable<OutputFile> Plan(IReadOnlyList<OutputWriter> parts, Staging staging)
    {
        if (parts.Count > 1 || !Name!.IsPlain)
        {
            throw Name!.Refuse("one file, made from all inputs together");
        }

        return [new OutputFile(Name.FullPath, path =>
        {
            using FileStream file = File.Create(path);
            write(file, Name.FullPath);
            return true;
        })
        { Weight = Weight }];
    }
}
