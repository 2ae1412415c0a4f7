using LidarGisBridge.Engine.Values;

namespace LidarGisBridge.Engine.Stages;

/// <summary>What all readers of a stage want of it together, so that a chunk computes it once.</summary>
/// <param name="Margin">How far beyond the chunk it is wanted. Reaches add up from the collectors onwards.</param>
internal sealed record Demand(double Margin, ColumnSet Columns)
{
    public static Demand None { get; } = new(0, ColumnSet.None);

    /// <summary>Whether the stage is a raster of which only the cells that the chunk owns are wanted.</summary>
    public bool IsOwnedCellsOnly { get; init; }

    /// <summary>Whether a reader has said that it may ask for more than the margin.</summary>
    public bool CanGrow { get; init; }

    public Demand Union(Demand other) => new(Math.Max(Margin, other.Margin), Columns | other.Columns)
    {
        IsOwnedCellsOnly = IsOwnedCellsOnly && other.IsOwnedCellsOnly,
        CanGrow = CanGrow || other.CanGrow,
    };
}
