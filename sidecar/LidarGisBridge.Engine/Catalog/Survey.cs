using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>Files that together are one cloud.</summary>
internal sealed class Survey
{
    private readonly BoxIndex<SurveyFile> index;
    private readonly Dictionary<int, SurveyFile> filesByNumber;

    /// <param name="files">At least one, in input order.</param>
    /// <param name="failures">Files that belong to it but cannot be read.</param>
    public Survey(IReadOnlyList<SurveyFile> files, IReadOnlyList<Failure> failures, SurveyCrs crs)
    {
        Files = files;
        Failures = failures;
        Crs = crs;
        index = new BoxIndex<SurveyFile>(files, file => file.Box);
        filesByNumber = files.ToDictionary(file => file.Number);
        SurveyFile[] filled = [.. files.Where(file => file.Header.PointCount > 0).DefaultIfEmpty(files[0])];
        Header = MergedHeader.Of(filled);
        Lattice = CommonLattice.WithSquareSteps(filled, Lattice.Of(Header));
        Box = Box.Around(files.Select(file => file.Box));
    }

    public IReadOnlyList<SurveyFile> Files { get; }

    public IReadOnlyList<Failure> Failures { get; }

    public SurveyCrs Crs { get; }

    /// <summary>The header of one file that would hold all points and lose nothing.</summary>
    public LasHeader Header { get; }

    /// <summary>
    /// What stages see the points on. X and Y have the same scale, so distances can be taken in steps.
    /// </summary>
    public Lattice Lattice { get; }

    /// <summary>Holds all points strictly inside.</summary>
    public Box Box { get; }

    /// <summary>The mean distance between points, as far as it is known without reading them.</summary>
    public double Spacing => Math.Sqrt(Parts.Sum(part => part.Box.Area) / Math.Max(1, Header.PointCount));

    /// <summary>Where the points of all files lie, without their strays.</summary>
    public IEnumerable<DataPart> Parts => Files.SelectMany(file => file.Parts).Where(part => !part.IsStray);

    /// <summary>
    /// A block of a file in flight-line order crosses the whole file, so the chunks of one file share all its blocks,
    /// and their buffers take many of the files before and after it.
    /// </summary>
    public long PointsWorthCaching => Math.Clamp(2 * Files.Max(file => file.Header.PointCount), 8_000_000, 30_000_000);

    public List<SurveyFile> FilesIn(Box region) => index.Query(region);

    public BlockAddress BlockOf(long pointId)
    {
        SurveyFile file = filesByNumber[SurveyFile.NumberOf(pointId)];
        (int low, int high) = (0, file.Blocks.Count - 1);
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = file.FirstIdOf(middle) <= pointId ? (middle, high) : (low, middle - 1);
        }

        return new BlockAddress(file, low);
    }

    /// <summary>The stretches of a set with ids that each come from one block.</summary>
    public IEnumerable<(BlockAddress Block, int First, int Count)> RunsOf(PointSet points)
    {
        for (int first = 0, count; first < points.Count; first += count)
        {
            BlockAddress block = BlockOf(points.Columns.Id[first]);
            long endId = block.File.FirstIdOf(block.Index) + block.File.Blocks[block.Index].PointCount;
            int end = points.Columns.Id.BinarySearch(endId);
            count = (end < 0 ? ~end : end) - first;
            yield return (block, first, count);
        }
    }

    /// <summary>
    /// Changes when anything does that a result computed from <paramref name="region"/> can depend on.
    /// </summary>
    public string StampOf(Box region) => string.Join('\n', FilesIn(region).Select(file => file.Stamp));

    /// <summary>The files that share more than a sliver of their area with another.</summary>
    public List<SurveyFile> FindOverlapping() => [.. Files.Where(file => FilesIn(file.Box).Any(other =>
    {
        Box common = file.Box.Intersect(other.Box);
        double sliver = 0.01 * Math.Min(file.Box.Width, file.Box.Height) + 10 * Lattice.X.Scale;
        return other != file && Math.Min(common.Width, common.Height) > sliver;
    }))];
}
