using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification.Stages;

/// <summary>
/// Points over a working grid that covers just them. The grid is a part of one that starts at a fixed corner, so chunks
/// that overlap see the same cells.
/// </summary>
internal sealed class Placement : IDisposable
{
    private const double MostCells = 4e8;

    private readonly PooledArray<Point3> positions;

    /// <param name="corner">The centre of a cell.</param>
    /// <param name="margin">Further cells on each side.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Placement(PointSet points, Point2 corner, double cellSize, int margin)
    {
        Box bounds = points.Bounds;
        double First(double least, double start) =>
            start + cellSize * (Math.Floor((least - start) / cellSize + 0.5) - margin);
        (double west, double south) = (First(bounds.MinX, corner.X), First(bounds.MinY, corner.Y));
        double width = Math.Floor((bounds.MaxX - west) / cellSize + 0.5 + 1e-6) + 1 + margin;
        double height = Math.Floor((bounds.MaxY - south) / cellSize + 0.5 + 1e-6) + 1 + margin;
        (Width, Height) = width * height <= MostCells
            ? ((int)width, (int)height)
            : throw new JobException(
                $"Cells of {cellSize} are too fine for a chunk and its buffer; choose larger ones.");

        Base = points.Lattice.Z.ToCoordinate(ColumnRange.Of(points.Columns.Z).Min);
        positions = points.From(new Point3(west, south, Base));
        foreach (ref Point3 position in positions.Span)
        {
            position = new Point3(position.X / cellSize, position.Y / cellSize, position.Z);
        }
    }

    public int Width { get; }

    public int Height { get; }

    /// <summary>The lowest Z. Heights count from it, so that single precision holds them.</summary>
    public double Base { get; }

    /// <summary>X and Y in cells from the centre of the first, eastwards and northwards.</summary>
    public Span<Point3> Positions => positions.Span;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CellOf(Point3 position) => (int)(position.Y + 0.5 + 1e-7) * Width + (int)(position.X + 0.5 + 1e-7);

    public Sheet NewSheet(float value) => new(Width, Height, value);

    public void Dispose() => positions.Dispose();
}
