using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>A first return, in whole numbers so that no comparison depends on chunks.</summary>
/// <param name="East">In steps of <see cref="EchoScale"/>, from the north-west corner of a window of cells.</param>
/// <param name="Height">In centimetres above the ground.</param>
internal readonly record struct Echo(int East, int South, int Height) : IComparable<Echo>
{
    public long SquaredDistanceTo(Echo other) =>
        (long)(East - other.East) * (East - other.East) + (long)(South - other.South) * (South - other.South);

    public int CompareTo(Echo other) => (South, East, Height).CompareTo((other.South, other.East, other.Height));
}

/// <summary>Converts between the units of the data and those of an <see cref="Echo"/>.</summary>
/// <param name="LengthUnit">The metres in a horizontal unit.</param>
/// <param name="HeightUnit">The metres in a vertical unit.</param>
internal sealed record EchoScale(Grid Grid, double LengthUnit, double HeightUnit, double LowestHeight)
{
    /// <summary>A cell is two to this power steps wide.</summary>
    public const int CellBits = 10;

    public const int StepsPerCell = 1 << CellBits;

    /// <summary>Each of its cells is one step.</summary>
    public Grid Steps { get; } = new(Grid.CellSize / StepsPerCell);

    /// <summary>The height in centimetres at which canopy begins.</summary>
    public int LowestCanopy { get; } = Math.Max(1, (int)Math.Round(100 * HeightUnit * LowestHeight));

    public double CellMetres => Grid.CellSize * LengthUnit;

    public double ToHeight(double centimetres) => Math.Round(centimetres / 100 / HeightUnit, 3);
}
