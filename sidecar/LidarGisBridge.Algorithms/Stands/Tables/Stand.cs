using LidarGisBridge.Geometry.Planar;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Algorithms.Stands.Tables;

/// <summary>
/// One row of a layer of stands. A polygon that is not valid is measured as it would be once repaired.
/// </summary>
internal sealed class Stand
{
    private readonly PolygonMask mask;

    public Stand(int index, Shape shape, object?[] values)
    {
        (Index, Shape, Values) = (index, shape, values);
        Shape polygons = new MultiPolygon([.. Shapes.PolygonsOf(shape)]);
        Outline = (polygons.IsValid ? polygons : GeometryFixer.Fix(polygons)).Normalized();
        Rings = [.. Shapes.RingsOf(Outline)];
        mask = new PolygonMask(Rings);
    }

    /// <summary>Its place in the layer, from 0.</summary>
    public int Index { get; }

    /// <summary>As the layer has it.</summary>
    public Shape Shape { get; }

    public object?[] Values { get; }

    /// <summary>Its polygons, valid and with their shells all running one way.</summary>
    public Shape Outline { get; }

    public Point2[][] Rings { get; }

    public Box Bounds => mask.Bounds;

    public Point2 InnerPoint => Outline.InteriorPoint is var inner ? new Point2(inner.X, inner.Y) : default;

    public bool Contains(Point2 place) => mask.Contains(place.X, place.Y);
}
