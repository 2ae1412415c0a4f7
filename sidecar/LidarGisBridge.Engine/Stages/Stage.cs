using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Stages;

/// <summary>What a stage reads of another, within the same chunk.</summary>
/// <param name="Reach">How far beyond a place the input can influence the result there, at least at first.</param>
internal sealed record Need(Stage Stage, double Reach, ColumnSet Columns);

/// <summary>
/// A node of a job: a pure function from a region to its points, cells or features, which must not depend on the region
/// asked for. From what stages declare here, the engine works out columns, buffers, chunks and passes.
/// </summary>
/// <remarks>One stage object serves all chunks and threads at once, so it keeps no state of a chunk.</remarks>
internal abstract class Stage
{
    private readonly List<Need> needs = [];
    private readonly List<Collector> awaited = [];
    private readonly List<Collector> implied = [];

    public IReadOnlyList<Need> Needs => needs;

    public IReadOnlyList<Collector> Awaited => awaited;

    public IReadOnlyList<Collector> Implied => implied;

    /// <summary>How far beyond the data it can have results, as terrain does across a lake.</summary>
    public virtual double Spill => 0;

    /// <summary>How far beyond the box of all data its results can lie, as the centres of cells do.</summary>
    public virtual double Overhang => 0;

    /// <summary>Its working memory for each point of a chunk, roughly.</summary>
    public virtual int BytesPerPoint => 0;

    /// <summary>
    /// The size of the cells that it holds for a chunk, which limits the chunk however few points it has.
    /// </summary>
    public virtual double FinestCell => double.PositiveInfinity;

    /// <summary>For a stage that reads a raster or layer from a file: where that has data.</summary>
    public virtual Box Domain => Box.Empty;

    /// <summary>Called once, before the first pass that computes it.</summary>
    public virtual void Prepare(Job job)
    {
    }

    /// <summary>Called once after that pass, to warn or refuse on the strength of what it counted.</summary>
    public virtual void Conclude(Tallies tallies)
    {
    }

    protected void Reads(Stage input, double reach = 0, ColumnSet? columns = null) =>
        needs.Add(new Need(input, reach, columns ?? ColumnSet.None));

    /// <summary>It needs a value merged over the whole survey, so runs in a later pass than the collector.</summary>
    protected void Awaits(Collector collector) => awaited.Add(collector);

    /// <summary>
    /// The collector must run too, but its value is needed only once this stage's results are merged.
    /// </summary>
    protected void Implies(Collector collector) => implied.Add(collector);

    /// <summary>It needs the exact bounds of a cloud while it computes.</summary>
    protected void Uses(Extremes extremes) => (extremes.IsGuessed ? implied : awaited).Add(extremes);
}
