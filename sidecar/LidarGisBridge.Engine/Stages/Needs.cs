using LidarGisBridge.Engine.Values;

namespace LidarGisBridge.Engine.Stages;

/// <summary>What a stage reads of another, within the same chunk.</summary>
/// <param name="Reach">How far beyond a place the input can influence the result there.</param>
internal sealed record StageInput(Stage Stage, double Reach, ColumnSet Columns)
{
    /// <summary>
    /// Whether the reach is only a first estimate. Reading further is right, but computes the input a second time.
    /// </summary>
    public bool CanGrow { get; init; }

    /// <summary>
    /// Whether a raster that reads this input measures the reach from its cells' centres, not their edges.
    /// </summary>
    public bool IsFromCellCentres { get; init; }

    /// <summary>Whether the input is a raster of which only the cells that the chunk owns are read.</summary>
    public bool IsOwnedCellsOnly { get; init; }
}

/// <summary>Everything that the planner knows of a stage. Columns, buffers, chunks and passes follow from it.</summary>
internal sealed record Needs
{
    /// <summary>The stages that it reads within a chunk.</summary>
    public IReadOnlyList<StageInput> Inputs { get; init; } = [];

    /// <summary>The collectors whose values it uses while it computes, so that it runs in a later pass.</summary>
    public IReadOnlyList<Collector> Awaited { get; init; } = [];

    /// <summary>The collectors that must run too, but whose values are used only after its own pass.</summary>
    public IReadOnlyList<Collector> Implied { get; init; } = [];

    /// <summary>How far from any data it can have results, as terrain does across a lake.</summary>
    public double OutputMargin { get; init; }

    /// <summary>How far beyond the box of all data its results can lie, as the centres of cells do.</summary>
    public double Overhang { get; init; }

    /// <summary>How far beyond the area of interest it must be computed, on top of what its readers reach.</summary>
    public double AreaMargin { get; init; }

    /// <summary>Its working memory for each point of a chunk, roughly.</summary>
    public int BytesPerPoint { get; init; }

    /// <summary>The size of the cells that it holds, which limits a chunk however few points that has.</summary>
    public double FinestCell { get; init; } = double.PositiveInfinity;

    /// <summary>All stages that it depends on.</summary>
    public IEnumerable<Stage> Dependencies => [.. Inputs.Select(input => input.Stage), .. Implied, .. Awaited];
}
