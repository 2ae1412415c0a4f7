using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Stages;

/// <summary>
/// A node of a job: a pure function from a region to its points, cells or features. The result at a place must not
/// depend on the region that was asked for.
/// </summary>
/// <remarks>One stage object serves all chunks and threads at once, so it keeps no state of a chunk.</remarks>
internal abstract class Stage
{
    private Needs declared = new();

    /// <summary>The constructor declares what it reads. An override adds what it costs, using <c>with</c>.</summary>
    public virtual Needs Needs => declared;

    /// <summary>The coordinate system and units of its results, which by default are those of its inputs.</summary>
    public virtual DataCrs Crs => field ??= DataCrs.FirstKnown(declared.Dependencies.Select(stage => stage.Crs));

    /// <summary>Whether its results lie in a file or the work folder, so that reading far is cheap.</summary>
    public virtual bool IsStored => false;

    /// <summary>The engine calls this once, before the first pass that computes the stage.</summary>
    public virtual void Prepare(IStageContext context)
    {
    }

    /// <summary>The engine calls this once after that pass, so that the stage can warn of what it counted.</summary>
    public virtual void Conclude(Counters counters)
    {
    }

    /// <summary>Returns what it wants of an input, given what its own readers want of it.</summary>
    public virtual Demand DemandOn(StageInput input, Demand own) =>
        new(own.Margin + input.Reach, input.Columns | PointFields.XY)
        {
            IsOwnedCellsOnly = input.IsOwnedCellsOnly,
            CanGrow = own.CanGrow || input.CanGrow,
        };

    protected void Reads(Stage input, double reach = 0, ColumnSet? columns = null, bool canGrow = false) =>
        Reads(new StageInput(input, reach, columns ?? ColumnSet.None) { CanGrow = canGrow });

    protected void Reads(StageInput input) => declared = declared with { Inputs = [.. declared.Inputs, input] };

    /// <summary>Adds to <see cref="Needs.Awaited"/>.</summary>
    protected void Awaits(Collector collector) =>
        declared = declared with { Awaited = [.. declared.Awaited, collector] };

    /// <summary>Adds to <see cref="Needs.Implied"/>.</summary>
    protected void Implies(Collector collector) =>
        declared = declared with { Implied = [.. declared.Implied, collector] };

    /// <summary>
    /// Uses a collector's value while it computes. That takes a pass first, unless the value is guessed.
    /// </summary>
    protected void Uses(Collector collector)
    {
        if (collector.IsGuessed)
        {
            Implies(collector);
        }
        else
        {
            Awaits(collector);
        }
    }
}
