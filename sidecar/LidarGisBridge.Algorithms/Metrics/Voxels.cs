using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Metrics;

/// <summary>
/// Boxes with sides on multiples of their width, in layers of which one is centred on height 0. A point on a face goes
/// east, north and up. They are keyed by row from the south, then by column and layer.
/// </summary>
/// <param name="isCentered">If not, a layer starts at height 0.</param>
internal sealed class Voxels(double width, double height, bool isCentered = true) : CellGrouping
{
    private const int LayerBits = 24;
    private const long HighestLayer = (1 << (LayerBits - 1)) - 1;

    public override double Reach => width / 2;

    public override ColumnSet Columns { get; } = PointFields.Z;

    public static SortKey KeyOf(long column, long row, long layer) => new(row, (column << LayerBits) + layer);

    public static (long Column, long Row, long Layer) PlaceOf(SortKey voxel)
    {
        long column = (voxel.Minor + HighestLayer) >> LayerBits;
        return (column, voxel.Major, voxel.Minor - (column << LayerBits));
    }

    public override Point2 CenterOf(SortKey cell) =>
        new((PlaceOf(cell).Column + 0.5) * width, (cell.Major + 0.5) * width);

    public double LevelOf(SortKey voxel) => PlaceOf(voxel).Layer * height;

    public Point3 CenterAround(Point3 point)
    {
        SortKey voxel = CellOf(point.X, point.Y, point.Z);
        return new Point3(CenterOf(voxel), LevelOf(voxel));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void FindCells(
        ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> z, Span<SortKey> cells)
    {
        for (int index = 0; index < cells.Length; index++)
        {
            cells[index] = CellOf(x[index], y[index], z[index]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private SortKey CellOf(double x, double y, double z)
    {
        long layer = Floor(isCentered ? z + height / 2 : z, height);
        return Math.Abs(layer) <= HighestLayer
            ? KeyOf(Floor(x, width), Floor(y, width), layer)
            : throw new JobException(
                $"Voxels {height} high give too many layers up to a Z of {z}; choose a larger res.");
    }

    private static long Floor(double coordinate, double size) => (long)Math.Floor((coordinate + Grid.Tolerance) / size);
}
