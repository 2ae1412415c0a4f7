using LidarGisBridge.Geometry.Planar;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Buffer;
using NetTopologySuite.Simplify;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Algorithms.Classification.Footprints;

/// <summary>Turns the outline of a building's cells into a valid polygon with straight walls.</summary>
internal static class StraightOutline
{
    /// <summary>Walls whose polygon shares less than this with the cells do not describe the building.</summary>
    private const double LeastAgreement = 0.7;

    /// <param name="spacing">The mean distance between the points on its roof.</param>
    public static Polygon Of(Polygon cells, double cellSize, double spacing)
    {
        Coordinate origin = cells.EnvelopeInternal.Centre;

        // An outline through the outermost points wavers by a part of their spacing, and by a part of a cell.
        double wavering = 0.8 * spacing + 1.2 * cellSize;
        double price = 3 * Math.Pow(wavering, 3) / cellSize;
        WallFit[] rings = [.. cells.Holes.Prepend(cells.Shell)
            .Select(ring => new WallFit(PlacesAlong(ring, origin, cellSize), price))];
        double axis = rings[0].FindAxis();
        Polygon[] fitted = Array.ConvertAll(rings, ring => PolygonOf(ring.Corners(axis, 3 * wavering), origin));
        Polygon straight = Largest(fitted.Skip(1).Aggregate((Shape)fitted[0], (rest, hole) => rest.Difference(hole)));
        if (straight.Intersection(cells).Area < LeastAgreement * straight.Union(cells).Area)
        {
            straight = Largest(TopologyPreservingSimplifier.Simplify(cells, wavering / 2));
        }

        // The outermost points lie about half their spacing inside the edge, and their cells end half a cell beyond.
        var mitred = new BufferParameters { JoinStyle = JoinStyle.Mitre };
        Polygon footprint = Largest(TopologyPreservingSimplifier.Simplify(
            straight.Buffer(Math.Max(0, spacing - cellSize) / 2, mitred), cellSize / 4));
        footprint.Normalize();
        return (Polygon)((Shape)footprint).Reverse();
    }

    private static Polygon PolygonOf(List<Point2> corners, Coordinate origin) => Largest(GeometryFixer.Fix(
        Shapes.PolygonOf(corners.ConvertAll(corner => new Point2(corner.X + origin.X, corner.Y + origin.Y)))));

    private static Polygon Largest(Shape shape) => Shapes.PolygonsOf(shape).MaxBy(part => part.Area) ?? Polygon.Empty;

    /// <summary>Returns the middle of each cell's side along a ring, starting at the one furthest out.</summary>
    private static Point2[] PlacesAlong(LinearRing ring, Coordinate origin, double cellSize)
    {
        List<Point2> places = [];
        foreach ((Coordinate from, Coordinate to) in ring.Coordinates.Zip(ring.Coordinates.Skip(1)))
        {
            int count = (int)Math.Round(from.Distance(to) / cellSize);
            places.AddRange(Enumerable.Range(0, count).Select(side => (side + 0.5) / count).Select(share =>
                new Point2(from.X - origin.X + share * (to.X - from.X), from.Y - origin.Y + share * (to.Y - from.Y))));
        }

        var middle = new Point2(places.Average(place => place.X), places.Average(place => place.Y));
        int start = places.Index().MaxBy(place => place.Item.SquaredDistanceTo(middle)).Index;
        return [.. places[start..], .. places[..start]];
    }
}
