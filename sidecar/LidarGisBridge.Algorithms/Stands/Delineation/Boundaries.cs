using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Prepared;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Distance;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Algorithms.Stands.Delineation;

/// <summary>The lines that no stand crosses.</summary>
internal sealed class Boundaries
{
    /// <summary>What the noding of lines can move a point by is far less than this.</summary>
    private const double Nearness = 1e-4;

    private readonly IPreparedGeometry? prepared;
    private readonly IndexedFacetDistance? distance;

    /// <param name="shapes">Lines, or polygons whose outlines count.</param>
    public Boundaries(IEnumerable<Shape> shapes)
    {
        Lines = [.. shapes.SelectMany(LinesOf)];
        var all = new MultiLineString(Lines);
        (prepared, distance) =
            Lines.Length > 0 ? (PreparedGeometryFactory.Prepare(all), new IndexedFacetDistance(all)) : (null, null);
    }

    public LineString[] Lines { get; }

    public static IEnumerable<LineString> LinesOf(Shape shape) => LinearComponentExtracter.GetLines(shape)
        .Where(line => line.Length > 0)
        .Select(line => new LineString([.. line.Coordinates.Select(corner => new Coordinate(corner.X, corner.Y))]));

    /// <summary>The centres are moved a little, so that a line through one leaves it on one side.</summary>
    public bool Separate(Grid grid, Cell first, Cell second)
    {
        Coordinate Near(Cell cell) => new(grid.XOf(cell.Column + 0.5013), grid.YOf(cell.Row + 0.5007));
        return prepared?.Intersects(new LineString([Near(first), Near(second)])) == true;
    }

    public bool RunAlong(LineSegment edge) => distance?.IsWithinDistance(new Point(edge.MidPoint), Nearness) == true;

    /// <summary>Returns a line to the nearest boundary and just across it, so that the two surely meet.</summary>
    public LineString LinkFrom(Point2 place)
    {
        var start = new Coordinate(place.X, place.Y);
        Coordinate nearest = distance!.NearestPoints(new Point(start))[0];
        double length = Math.Max(start.Distance(nearest), Nearness);
        return new LineString([start, nearest, new LineSegment(start, nearest).PointAlong(1 + 10 * Nearness / length)]);
    }
}
