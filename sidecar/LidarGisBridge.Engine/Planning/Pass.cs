using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Blocks;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Planning;

/// <summary>The stages that are computed together in one sweep over the data, and what each is asked for.</summary>
internal sealed class Pass : IPass
{
    /// <summary>A survey up to this size may stay in memory from one pass to the next.</summary>
    private const long MostPointsKept = 50_000_000;

    private readonly JobInputs inputs;
    private readonly StageGraph graph;
    private readonly Dictionary<Stage, Demand> demands;
    private readonly (CatalogPoints Stage, BlockView View)[] sources;
    private readonly Dictionary<Survey, BlockReader> readers;

    /// <param name="earlier">The pass just before it, if there is one.</param>
    public Pass(JobInputs inputs, StageGraph graph, PassPlan plan, Pass? earlier = null)
    {
        (this.inputs, this.graph, Plan) = (inputs, graph, plan);
        demands = graph.DemandsOf(plan.Roots);
        CatalogPoints[] clouds = [.. Stages.OfType<CatalogPoints>()];
        double firstBuffer = inputs.Run.Arguments.Find(Common.ChunkBuffer) ?? 0;
        foreach (CatalogPoints cloud in clouds)
        {
            demands[cloud] = demands[cloud] with { Margin = Math.Max(demands[cloud].Margin, firstBuffer) };
        }

        UsesEarlierBlocks = earlier is not null && CanUseBlocksOf(earlier, clouds);
        sources = UsesEarlierBlocks
            ? earlier!.sources
            : [.. clouds.Select(each => (each, new BlockView(each.Selection, demands[each].Columns, each.Lattice)))];
        readers = sources.GroupBy(source => source.Stage.Survey, source => source.View)
            .ToDictionary(views => views.Key, views => new BlockReader(inputs.Blocks, views.Key, [.. views]));
    }

    public PassPlan Plan { get; }

    /// <summary>Whether the pass before it keeps all its blocks for this one, to spare decoding.</summary>
    public bool UsesEarlierBlocks { get; }

    public IEnumerable<Stage> Stages => graph.Stages.Where(demands.ContainsKey);

    /// <summary>The surveys whose files it reads.</summary>
    public IEnumerable<Survey> Surveys => readers.Keys;

    public bool ReadsPoints => readers.Count > 0;

    /// <summary>The fields that it decodes.</summary>
    public PointFields Fields => readers.Values.Aggregate(PointFields.None, (all, reader) => all | reader.Fields);

    /// <summary>The area in which it computes.</summary>
    public Area Scope => Plan.SpansSurvey ? Area.Everywhere : Area;

    /// <summary>The box that holds all points that pass the user's filter and that it may read from files.</summary>
    public Box Bounds => Box.Around(sources.Select(
        source => source.Stage.Survey.Box.Intersect(source.Stage.Selection.Filter?.Region ?? Box.Everything)));

    /// <summary>The widest first buffer of its stages.</summary>
    public double Margin => demands.Values.Max(demand => demand.Margin);

    /// <summary>The cache holds a block once for each choice of points and columns that the pass makes.</summary>
    public long PointsWorthCaching => sources.Sum(source => source.Stage.Survey.PointsWorthCaching);

    /// <summary>The memory for a point of a chunk. Points are held twice while they are gathered from blocks.</summary>
    public int BytesPerPoint => Stages.Sum(stage => stage.Needs.BytesPerPoint) + 2 * sources
        .Where(source => !source.Stage.Selection.OutlineOnly)
        .Sum(source => demands[source.Stage].Columns.BytesPerPoint);

    /// <summary>
    /// The points that one chunk has memory for. On a cluster the plan stays, whatever a chunk holds.
    /// </summary>
    private long Affordable => inputs.Run.IsOnCluster
        ? long.MaxValue
        : Math.Max(500_000, inputs.Run.Memory.ForChunks / inputs.Run.Threads / Math.Max(1, BytesPerPoint));

    public Area Area => inputs.Area;

    public CancellationToken Cancellation => inputs.Run.Cancellation;

    public Demand DemandOf(Stage stage) => demands.GetValueOrDefault(stage)
        ?? throw new InvalidOperationException($"{stage.GetType().Name} is read, but no stage declared that.");

    public int IndexOf(Stage stage) => graph.IndexOf(stage);

    public PointSet ReadFiles(CatalogPoints source, Box region, bool isPlanned, out bool sawPoints)
    {
        BlockReader reader = readers[source.Survey];
        BlockView view = sources.First(each => each.Stage == source).View;
        if (!isPlanned)
        {
            reader.NoteUnplannedRead(view);
        }

        return reader.Read(view, region.Intersect(source.Bounds), demands[source].Columns, Affordable, out sawPoints);
    }

    /// <inheritdoc cref="BlockReader.PutAway"/>
    public void PutAway(Box region, Func<Box, NextUse> nextUseOf)
    {
        foreach (BlockReader reader in readers.Values)
        {
            reader.PutAway(region, nextUseOf);
        }
    }

    /// <summary>Returns a chunk that consists of one block of the streamed survey, from the cache.</summary>
    public Chunk Stream(BlockAddress block, TaskLog log)
    {
        var chunk = new Chunk(this, Box.Everything, log, block);
        CachedBlock[] views = readers[Plan.StreamedSurvey!].AcquireAll(block);
        foreach (((CatalogPoints stage, _), CachedBlock cached) in sources.Zip(views))
        {
            Supply(chunk, stage, chunk.Keep(cached).Points);
            log.SawPoints |= cached.PassedFilter > 0;
        }

        return chunk;
    }

    /// <summary>Returns a chunk that consists of one block, which the caller has decoded.</summary>
    public Chunk Stream(BlockAddress block, TaskLog log, PointColumns decoded)
    {
        var chunk = new Chunk(this, Box.Everything, log, block);
        foreach ((CatalogPoints stage, BlockView view) in sources)
        {
            Supply(chunk, stage, chunk.Keep(view.Extract(block.File.Content, decoded).Points));
        }

        return chunk;
    }

    private void Supply(Chunk chunk, CatalogPoints stage, PointSet points)
    {
        ColumnSet wanted = demands[stage].Columns;
        if (wanted.Fields.HasFlag(PointFields.Id))
        {
            using var all = new PooledArray<int>(points.Count);
            Rows.FillSequence(all.Span);
            points = chunk.Keep(BlockPart.Take(points, chunk.Block!.Value, all.Span, wanted));
        }

        chunk.Supply(stage, points);
    }

    private bool CanUseBlocksOf(Pass earlier, CatalogPoints[] clouds)
    {
        if (clouds is not [var cloud] || earlier.sources is not [var source] || source.Stage != cloud
            || Plan.StreamedSurvey is not null || earlier.Plan.StreamedSurvey is not null || inputs.Run.IsOnCluster)
        {
            return false;
        }

        ColumnSet kept = earlier.demands[cloud].Columns;
        long points = cloud.Survey.Files.Sum(file => file.Header.PointCount);
        return !earlier.UsesEarlierBlocks && demands[cloud].Columns.Except(kept).BytesPerPoint == 0
            && points <= MostPointsKept && points * kept.BytesPerPoint <= inputs.Run.Memory.ForBlocks;
    }
}
