using System.Runtime.CompilerServices;
using LidarGisBridge.Algorithms.Classification.Structures;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Stages;

/// <summary>A chunk's points as the search for structures wants them: in metres, with elevations and heights.</summary>
/// <param name="elevations">In the units of the survey.</param>
internal sealed class SiteOfPoints(PointSet points, DataCrs crs, PooledArray<double> elevations)
{
    private readonly double lengthUnit = crs.UnitLength;
    private readonly double heightUnit = crs.VerticalUnitLength;

    public Box InMetres(Box box) =>
        new(box.MinX * lengthUnit, box.MinY * lengthUnit, box.MaxX * lengthUnit, box.MaxY * lengthUnit);

    public Point3 PositionOf(int index)
    {
        (double x, double y) = points.PositionOf(index);
        return new Point3(x * lengthUnit, y * lengthUnit, elevations[index] * heightUnit);
    }

    /// <summary>Sets the cells of a few hundred points, from a position on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindCells(PlanCells plan, int first, Span<int> cells)
    {
        Span<double> x = stackalloc double[cells.Length];
        Span<double> y = stackalloc double[cells.Length];
        points.Read("X", first, x);
        points.Read("Y", first, y);
        for (int index = 0; index < cells.Length; index++)
        {
            (x[index], y[index]) = (x[index] * lengthUnit, y[index] * lengthUnit);
        }

        plan.IndexesOf(x, y, cells);
    }

    /// <summary>Returns the site of some of the points.</summary>
    /// <param name="heightOf">Gives the height of a point above the ground, in the units of the survey.</param>
    public Site Select(int[] chosen, Func<int, double> heightOf) => new(
        Array.ConvertAll(chosen, PositionOf),
        Array.ConvertAll(chosen, index => (float)(heightOf(index) * heightUnit)),
        Array.ConvertAll(chosen, index => IsLast(points.Columns.Returns[index])));

    /// <summary>A return number that was never filled in says nothing against it.</summary>
    private static bool IsLast(byte returns) => (returns & 15) == 0 || (returns & 15) >= returns >> 4;
}
