using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Stages.Sources;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Execution;

/// <summary>The stages that are computed together in one sweep over the survey, and what each is asked for.</summary>
internal sealed class Pass
{
    private readonly (CatalogPoints Stage, BlockView View)[] sources;
    private readonly BlockReader? reader;

    public Pass(Job job, IReadOnlyList<Stage> roots)
    {
        Job = job;
        Roots = roots;
        Dictionary<Stage, Demand> demands = Demand.Of(job.Graph, roots);
        CatalogPoints[] catalogs = [.. job.Graph.Stages.OfType<CatalogPoints>().Where(demands.ContainsKey)];
        double firstBuffer = job.Run.Arguments.Find(Declarations.Common.ChunkBuffer) ?? 0;
        foreach (CatalogPoints stage in catalogs)
        {
            demands[stage] = demands[stage] with { Margin = Math.Max(demands[stage].Margin, firstBuffer) };
        }

        Demands = demands;
        sources = [.. catalogs.Select(stage =>
            (stage, new BlockView(stage.Selection, demands[stage].Columns, stage.Lattice)))];
        reader = sources.Length == 0
            ? null
            : new BlockReader(job.Run, job.Survey!, [.. sources.Select(source => source.View)]);
    }

    /// <summary>Whether it takes blocks as they come, and not chunks.</summary>
    public bool Streams { get; init; }

    public Job Job { get; }

    public IReadOnlyList<Stage> Roots { get; }

    public IReadOnlyDictionary<Stage, Demand> Demands { get; }

    public IEnumerable<Stage> Stages => Job.Graph.Stages.Where(Demands.ContainsKey);

    public bool ReadsPoints => reader is not null;

    public BlockReader Reader => reader!;

    public double Margin => Demands.Values.Max(demand => demand.Margin);

    /// <summary>How many choices of points and columns the cache holds of each block.</summary>
    public int ViewCount => sources.Length;

    /// <summary>Of a chunk. Its points are held twice while they are gathered from their blocks.</summary>
    public int BytesPerPoint => Stages.Sum(stage => stage.BytesPerPoint) + 2 * sources
        .Where(source => !source.Stage.Selection.OutlineOnly)
        .Sum(source => Demands[source.Stage].Columns.BytesPerPoint);

    public BlockView ViewOf(CatalogPoints stage) => sources.First(source => source.Stage == stage).View;

    /// <summary>A chunk that consists of one block, from the cache.</summary>
    public Chunk Stream(BlockAddress block, TaskLog log)
    {
        var chunk = new Chunk(this, Geometry.Planar.Box.Everything, log, block);
        foreach (((CatalogPoints stage, _), CachedBlock cached) in sources.Zip(Reader.AcquireAll(block)))
        {
            Supply(chunk, stage, chunk.Keep(cached).Points);
            log.SawPoints |= cached.PassedFilter > 0;
        }

        return chunk;
    }

    /// <summary>The same for a block that the caller has decoded.</summary>
    public Chunk Stream(BlockAddress block, TaskLog log, PointColumns decoded)
    {
        var chunk = new Chunk(this, Geometry.Planar.Box.Everything, log, block);
        foreach ((CatalogPoints stage, BlockView view) in sources)
        {
            Supply(chunk, stage, chunk.Keep(view.Extract(block.File.Content, decoded).Points));
        }

        return chunk;
    }

    private void Supply(Chunk chunk, CatalogPoints stage, PointSet points)
    {
        ColumnSet wanted = Demands[stage].Columns;
        if (wanted.Fields.HasFlag(PointFields.Id))
        {
            using var all = new PooledArray<int>(points.Count);
            Rows.FillSequence(all.Span);
            points = chunk.Keep(BlockPart.Take(points, chunk.Block!.Value, all.Span, wanted));
        }

        chunk.Supply(stage, points);
    }
}
