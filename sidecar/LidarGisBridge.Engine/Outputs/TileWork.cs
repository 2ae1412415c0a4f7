using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Jobs;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>The files of the outputs that have one for each tile, as work that many processes can share.</summary>
internal sealed class TileWork : IWorkList
{
    private readonly Run run;
    private readonly Staging staging;
    private readonly List<(OutputFile File, double Weight)> tiles = [];

    public TileWork(
        IReadOnlyList<Job> jobs, IEnumerable<PlannedOutput> outputs, Staging staging)
    {
        run = jobs[0].Run;
        this.staging = staging;
        string premises = WorkFolder.Hash(string.Join('\n', jobs.Select(job => $"{job.Identity} {job.Premises}")));

        foreach ((Product[] parts, OutputFile[] files) in outputs.Where(each => IsTiled(each.Parts[0], each.Files)))
        {
            double weight = parts.Sum(part => part.Weight) / files.Length;
            tiles.AddRange(files.Where(file => !file.IsIndex).Select(file => (Stamped(file, premises), weight)));
        }
    }

    public string Label => "output files";

    public int Count => tiles.Count;

    public required int MostAtOnce { get; init; }

    public string NameOf(int index) => WorkFolder.Hash(tiles[index].File.Path);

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
    private static bool IsTiled(Product product, OutputFile[] files) =>
        product.Gather is null && (files.Length > 1 || product.Name is { Parameter: "" });

    private static OutputFile Stamped(OutputFile file, string premises) =>
        file with { Stamp = file.Stamp ?? (() => premises) };
}
