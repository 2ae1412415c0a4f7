using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;

namespace LidarGisBridge.Engine.Components;

/// <summary>The runs of one chunk, and for each of their parts the whole component.</summary>
internal sealed record ChunkComponents(CellRun[] Runs, Component[] Components);

/// <summary>
/// The collector that joins cells or voxels across chunks. Each chunk finds the parts that lie in it, and the merge
/// joins those that touch across edges. The components, their measures and their numbers do not depend on the chunks.
/// </summary>
/// <remarks>
/// <see cref="ConnectedCells"/> and <see cref="ConnectedPoints"/> are its two kinds. A stage that uses the result
/// awaits it.
/// </remarks>
internal abstract class ConnectedComponents(Grid grid, Connectivity connectivity, int measureCount)
    : Collector<BoxIndex<(SavedParts Parts, PartialResult Wholes)>>
{
    public Grid Grid => grid;

    /// <summary>Chooses among the whole components. The others get no number, and readers do not see them.</summary>
    public Predicate<Component> Keeps { get; init; } = _ => true;

    /// <summary>
    /// How far beyond the area of interest a component is followed. It may be cut off where it goes further.
    /// </summary>
    public double BeyondArea { get; init; } = double.PositiveInfinity;

    public override bool SpansSurvey => double.IsInfinity(BeyondArea);

    public override Needs Needs => base.Needs with { AreaMargin = SpansSurvey ? 0 : BeyondArea };

    public sealed override ITaskCollector Begin() => EachChunk((chunk, output) =>
    {
        CellWindow window = grid.OwnedBy(chunk.Core);
        (CellRun[] runs, Action<int, Measure[]> measure) = FindRuns(chunk, window);
        if (runs.Length > 0)
        {
            SavedParts.Write(output, grid, window, runs, FindParts(runs, measure));
        }
    });

    /// <summary>Lists the chunks that have cells in a region, each loaded when its turn comes.</summary>
    public IEnumerable<ChunkComponents> Read(Box region) => Value.Query(region)
        .Select(saved => new ChunkComponents(saved.Parts.ReadRuns(), Component.ReadAll(saved.Wholes)));

    /// <summary>Lists the kept components whose first cell has its centre in a region.</summary>
    public IEnumerable<Component> StartingIn(Box region) => Value.Query(region)
        .SelectMany(saved => Component.ReadAll(saved.Wholes))
        .Where(component => component.Number > 0 && grid.CenterOf(component.FirstCell) is var centre
            && region.Contains(centre.X, centre.Y))
        .DistinctBy(component => component.Number);

    /// <summary>Returns the sorted runs in a window, and a way to add the values of one run to measures.</summary>
    protected abstract (CellRun[] Runs, Action<int, Measure[]> Measure) FindRuns(Chunk chunk, CellWindow window);

    protected sealed override BoxIndex<(SavedParts Parts, PartialResult Wholes)> Merge(
        IReadOnlyList<PartialResult> results, IStageContext context)
    {
        SavedParts[] chunks = SavedParts.In(results);
        IReadOnlyList<PartialResult> derived = context.Derive(output =>
        {
            var join = new ComponentJoin(chunks, grid.CellSize, connectivity, context.Runtime.Cancellation);
            long lastNumber = join.Write(output, Keeps, context.LastNumber);
            output.Write(Box.Empty, 0, 1, writer => writer.Write(lastNumber));
        });
        context.LastNumber = derived[^1].Read(reader => reader.ReadInt64());
        return new([.. derived.SkipLast(1).Select(wholes => (chunks[wholes.Key], wholes))], each => each.Parts.Bounds);
    }

    /// <summary>Gives each run its part, and returns the parts in the order of their first cells.</summary>
    private Component[] FindParts(CellRun[] runs, Action<int, Measure[]> measure)
    {
        var sets = new DisjointSets(runs.Length);
        CellRun.Link(runs, connectivity, sets.Join);
        var partOfRun = new Component[runs.Length];
        for (int run = 0; run < runs.Length; run++)
        {
            partOfRun[run] = partOfRun[sets.Find(run)] ?? Component.Empty(measureCount);
            partOfRun[run].Add(runs[run]);
            measure(run, partOfRun[run].Measures);
        }

        Component[] parts = [.. partOfRun.Where((_, run) => sets.Find(run) == run).OrderBy(part => part.First)];
        Dictionary<Component, int> places = parts.Index().ToDictionary(part => part.Item, part => part.Index);
        for (int run = 0; run < runs.Length; run++)
        {
            runs[run] = runs[run] with { Part = places[partOfRun[run]] };
        }

        return parts;
    }
}
