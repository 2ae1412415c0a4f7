using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>The files of the outputs that have one for each tile, as work that many processes can share.</summary>
internal sealed class TileWork : IWorkList
{
    private readonly RunContext run;
    private readonly Staging staging;
    private readonly List<(OutputFile File, double Weight)> tiles = [];

    public TileWork(
        IReadOnlyList<Job> jobs, IEnumerable<PlannedOutput> outputs, Staging staging)
    {
        run = jobs[0].Run;
        this.staging = staging;
        var key = ResumeKey.Of(jobs.Select(job => job.State.FullKey.Hash));

        foreach ((OutputWriter[] parts, OutputFile[] files) in outputs.Where(IsTiled))
        {
            double weight = parts.Sum(part => part.Weight) / files.Length;
            tiles.AddRange(files.Where(file => !file.IsIndex).Select(file => (WithKey(file, key), weight)));
        }
    }

    public string Label => "output files";

    public int Count => tiles.Count;

    public required int MostAtOnce { get; init; }

    public string NameOf(int index) => ResumeKey.Of(tiles[index].File.Path).Hash;

    public double WeightOf(int index) => tiles[index].Weight;

    public bool TryReuse(int index)
    {
        bool isReused = staging.TryReuse(tiles[index].File);
        run.Progress.Advance(isReused ? WeightOf(index) : 0);
        return isReused;
    }

    public void Compute(int index)
    {
        staging.Write(tiles[index].File);
        run.Progress.Advance(tiles[index].File.Weight);
    }

    /// <summary>A name without a parameter is that of a file that an algorithm puts beside an input.</summary>
    private static bool IsTiled(PlannedOutput output) =>
        output.Parts[0].Gather is null && (output.Files.Length > 1 || output.Parts[0].Name is { Parameter: "" });

    private static OutputFile WithKey(OutputFile file, ResumeKey key) =>
        file with { Key = file.Key ?? (() => key) };
}
