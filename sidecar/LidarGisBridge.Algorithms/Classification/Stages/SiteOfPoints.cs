using LidarGisBridge.Algorithms.Classification.Structures;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Stages;

/// <summary>A chunk's points as the search for structures wants them: in metres, with elevations and heights.</summary>
/// <param name="elevation">The attribute that holds a point's elevation.</param>
internal sealed class SiteOfPoints(PointSet points, DataCrs crs, string elevation)
{
    public Box Bounds => points.Bounds is var box
        ? new Box(box.MinX * Length, box.MinY * Length, box.MaxX * Length, box.MaxY * Length)
        : default;

    private double Length { get; } = crs.UnitLength;

    private double Height { get; } = crs.VerticalUnitLength;

    public Point3 PlanPositionOf(int index)
    {
        (double x, double y) = points.PositionOf(index);
        return new Point3(x * Length, y * Length, 0);
    }

    public Point3 PositionOf(int index) => PlanPositionOf(index) with { Z = points.ValueOf(elevation, index) * Height };

    /// <summary>Returns the site of some of the points.</summary>
    /// <param name="heightOf">Gives the height of a point above the ground, in the units of the survey.</param>
    public Site Select(int[] chosen, Func<int, double> heightOf) => new(
        Array.ConvertAll(chosen, PositionOf),
        Array.ConvertAll(chosen, index => (float)(heightOf(index) * Height)),
        Array.ConvertAll(chosen, index => IsLast(points.Columns.Returns[index])));

    /// <summary>A return number that was never filled in says nothing against it.</summary>
    private static bool IsLast(byte returns) => (returns & 15) == 0 || (returns & 15) >= returns >> 4;
}
