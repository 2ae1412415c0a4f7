using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Stages;

/// <summary>
/// One thread's work on one part of the survey, through which stages read one another. A stage is first computed for
/// the core and the margin that all its readers want, and then remembered. All memory is returned together at the end.
/// </summary>
/// <param name="core">The box that it owns: nothing for a scratch chunk, everything for a streamed block.</param>
internal sealed class Chunk(IPass pass, Box core, TaskLog log, BlockAddress? block = null) : IDisposable
{
    private readonly Dictionary<Stage, object> computed = [];
    private readonly Stack<IDisposable> rented = [];
    private bool isCounting = true;

    /// <summary>Whether a stage that reads further than it declared is an error. The tests set this.</summary>
    public static bool ChecksReach { get; set; } = Environment.GetEnvironmentVariable("LIDARBRIDGE_DEBUG") == "1";

    public Box Core => core;

    /// <summary>The block of a file, if the chunk is one block rather than a region.</summary>
    public BlockAddress? Block => block;

    public Area Area => pass.Area;

    public CancellationToken Cancellation => pass.Cancellation;

    public bool Owns(Point2 position) => core.Owns(position.X, position.Y);

    /// <summary>Whether a result here is this chunk's to count: owned, and inside the area of interest.</summary>
    public bool OwnsInArea(Point2 position) => Owns(position) && Area.Contains(position);

    /// <summary>
    /// Returns a copy of the points that it owns inside the area of interest, with some of their columns.
    /// </summary>
    public PointSet OwnedInArea(PointSet points, ColumnSet columns)
    {
        if (!Area.IsRestricted)
        {
            return points.Within(core, columns);
        }

        using PointSet owned = points.Within(core, columns | PointFields.XY);
        using var positions = new PooledArray<int>(owned.Count);
        return owned.Select(positions.Span[..Area.Find(owned, positions.Span)]);
    }

    /// <summary>The columns that the stage's readers want.</summary>
    public ColumnSet ColumnsOf(PointStage stage) => pass.DemandOf(stage).Columns;

    /// <summary>The region over which the stage's readers are expected to want it.</summary>
    public Box PlannedRegion(Stage stage) => core.Expand(pass.DemandOf(stage).Margin);

    /// <summary>Returns at least the points in the region; see <see cref="PointSet.Region"/>.</summary>
    public PointSet Read(PointStage stage, Box region)
    {
        CheckReach(stage, region, stage.Lattice.X.Scale);
        if (computed.GetValueOrDefault(stage) is PointSet known && known.Region.Contains(region))
        {
            return known;
        }

        Box wanted = computed.ContainsKey(stage) ? region : region.Union(PlannedRegion(stage));
        return Keep(Compute(stage, () => stage.Compute(this, wanted)));
    }

    /// <summary>
    /// Returns the points of the region without those of a wider buffer that another reader has asked for. That takes
    /// a copy, and spares the caller's other inputs the buffer.
    /// </summary>
    public PointSet ReadWithin(PointStage stage, Box region)
    {
        PointSet points = Read(stage, region);
        Box wanted = region.Expand(points.Lattice.X.Scale / 2);
        if (!wanted.Contains(points.Region) && block is null)
        {
            points = Keep(points.Within(wanted));
            points.Region = region;
        }

        return points;
    }

    /// <summary>Returns the cells of exactly this window.</summary>
    public Raster Read(RasterStage stage, CellWindow window)
    {
        CheckReach(stage, stage.Grid.BoxOf(window), 1.001 * stage.Grid.CellSize);
        if (computed.GetValueOrDefault(stage) is not Raster known || !known.Window.Contains(window))
        {
            CellWindow wanted = computed.ContainsKey(stage) || pass.DemandOf(stage).IsOwnedCellsOnly
                ? window
                : window.Union(stage.Grid.Touching(PlannedRegion(stage)));
            known = Keep(Compute(stage, () => stage.Compute(this, wanted)));
            if (stage.Type == CellType.Float32)
            {
                known.RoundToSingle();
            }
        }

        return known.Window == window ? known : Keep(known.Crop(window));
    }

    /// <summary>The features anchored in the region, in the layer's order.</summary>
    public List<Feature> Read(FeatureStage stage, Box region)
    {
        CheckReach(stage, region, Grid.Tolerance);
        if (computed.GetValueOrDefault(stage) is not KnownFeatures known || !known.Region.Contains(region))
        {
            Box wanted = computed.ContainsKey(stage) ? region : region.Union(PlannedRegion(stage));
            known = Compute(stage, () => new KnownFeatures(
                wanted, [.. AnchoredIn(wanted, stage.Compute(this, wanted)).OrderBy(feature => feature.Order)]));
        }

        return [.. AnchoredIn(region, known.Features)];
    }

    /// <summary>A stage's own working state, such as a triangulation, made once for the chunk.</summary>
    public T State<T>(Stage stage, Func<T> create)
        where T : class, IDisposable => computed.GetValueOrDefault(stage) as T ?? Keep(Compute(stage, create));

    /// <summary>A chunk for reading elsewhere. It owns nothing, and its memory can be returned at once.</summary>
    public Chunk NewScratchChunk() => new(pass, Box.Empty, log);

    /// <summary>
    /// Adds to a total that the stage gets in <see cref="Stage.Conclude"/>. Count only what the core owns.
    /// </summary>
    public void Count(Stage stage, string name, long amount)
    {
        if (isCounting && amount != 0)
        {
            log.Count(pass.IndexOf(stage), name, amount);
        }
    }

    public T Keep<T>(T resource)
        where T : IDisposable
    {
        rented.Push(resource);
        return resource;
    }

    /// <summary>Gives a streamed chunk its points.</summary>
    public void Supply(CatalogPoints stage, PointSet points) => computed[stage] = points;

    public PointSet ReadFiles(CatalogPoints stage, Box region)
    {
        log.RegionRead = log.RegionRead.Union(region);
        PointSet points = pass.ReadFiles(stage, region, isPlanned: !core.IsEmpty, out bool sawPoints);
        log.SawPoints |= sawPoints;
        points.Region = region;
        return points;
    }

    public void Dispose()
    {
        while (rented.TryPop(out IDisposable? resource))
        {
            resource.Dispose();
        }
    }

    private static IEnumerable<Feature> AnchoredIn(Box region, IEnumerable<Feature> features) =>
        features.Where(feature => region.Contains(feature.Anchor.X, feature.Anchor.Y));

    /// <summary>
    /// Refuses a read beyond the declared reach. It would be right, but slower and in more memory than was planned.
    /// </summary>
    private void CheckReach(Stage stage, Box region, double tolerance)
    {
        if (ChecksReach && !core.IsEmpty && region.Area > 0 && !stage.IsStored && !pass.DemandOf(stage).CanGrow
            && !PlannedRegion(stage).Expand(tolerance).Contains(region))
        {
            throw new InvalidOperationException(
                $"{stage.GetType().Name} is read over {region}, but its readers declared {PlannedRegion(stage)}.");
        }
    }

    /// <summary>Only a stage's first computation counts, or what it counts in the core would count twice.</summary>
    private T Compute<T>(Stage stage, Func<T> compute)
        where T : class
    {
        Cancellation.ThrowIfCancellationRequested();
        bool wasCounting = isCounting;
        isCounting = !computed.ContainsKey(stage);
        T value = compute();
        isCounting = wasCounting;
        computed.TryAdd(stage, value);
        return value;
    }

    private sealed record KnownFeatures(Box Region, Feature[] Features);
}
