using System.Runtime.InteropServices;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Engine.Values;

/// <summary>The bridge to NetTopologySuite's geometries and to well-known binary.</summary>
internal static class Shapes
{
    /// <summary>What stands before the coordinates. Points come by the million, so are written here.</summary>
    private static ReadOnlySpan<byte> PlanePoint => [1, 1, 0, 0, 0];

    private static ReadOnlySpan<byte> SpacePoint => [1, 1, 0, 0, 0x80];

    private static ReadOnlySpan<byte> PlanePolygon => [1, 3, 0, 0, 0];

    private static ReadOnlySpan<byte> PlaneMultiPolygon => [1, 6, 0, 0, 0];

    public static byte[] ToWkb(this Shape shape) =>
        new WKBWriter(ByteOrder.LittleEndian, handleSRID: false, emitZ: shape.Coordinate is CoordinateZ).Write(shape);

    public static Shape FromWkb(byte[] wkb) => new WKBReader { IsStrict = false }.Read(wkb);

    public static byte[] PointWkb(Point2 position) => PointWkb(PlanePoint, [position.X, position.Y]);

    public static byte[] PointWkb(Point2 position, double z) => PointWkb(SpacePoint, [position.X, position.Y, z]);

    /// <summary>Returns X, Y and any Z of a point, and nothing for other shapes.</summary>
    public static ReadOnlySpan<double> CoordinatesOf(byte[] wkb) =>
        wkb.AsSpan().StartsWith(PlanePoint) || wkb.AsSpan().StartsWith(SpacePoint)
            ? MemoryMarshal.Cast<byte, double>(wkb.AsSpan(PlanePoint.Length))
            : wkb.Length > 0 && FromWkb(wkb) is Point { IsEmpty: false } point
                ? new[] { point.X, point.Y, point.Z }
                : [];

    /// <summary>Returns an empty polygon for fewer than three corners.</summary>
    public static Polygon PolygonOf(IReadOnlyList<Point2> corners) =>
        corners.Count < 3
            ? Polygon.Empty
            : new Polygon(new([.. corners.Append(corners[0]).Select(corner => new Coordinate(corner.X, corner.Y))]));

    /// <summary>Returns a multipolygon.</summary>
    public static byte[] ToWkb(this CellOutline outline, Grid grid)
    {
        var corners = new List<Point2>(outline.CornerCount);
        var ringEnds = new List<int>(outline.RingCount);
        for (int ring = 0; ring < outline.RingCount; ring++)
        {
            foreach (Cell corner in outline.CornersOf(ring))
            {
                corners.Add(new Point2(grid.XOf(corner.Column), grid.YOf(corner.Row)));
            }

            ringEnds.Add(corners.Count);
        }

        return MultiPolygonWkb(outline.RingCounts, ringEnds, corners);
    }

    /// <summary>Crowns too come by the million.</summary>
    /// <param name="ringCounts">The number of rings in each polygon.</param>
    /// <param name="ringEnds">Where each ring ends among the vertices. Rings are not closed.</param>
    public static byte[] MultiPolygonWkb(ReadOnlySpan<int> ringCounts, List<int> ringEnds, List<Point2> vertices)
    {
        byte[] wkb = new byte[(PlanePolygon.Length + sizeof(int)) * (ringCounts.Length + 1)
            + sizeof(int) * ringEnds.Count + 2 * sizeof(double) * (vertices.Count + ringEnds.Count)];
        using var writer = new BinaryWriter(new MemoryStream(wkb));
        writer.Write(PlaneMultiPolygon);
        writer.Write(ringCounts.Length);
        (int ring, int start) = (0, 0);
        foreach (int ringCount in ringCounts)
        {
            writer.Write(PlanePolygon);
            writer.Write(ringCount);
            for (int end = ring + ringCount; ring < end; start = ringEnds[ring++])
            {
                ReadOnlySpan<Point2> open = CollectionsMarshal.AsSpan(vertices)[start..ringEnds[ring]];
                writer.Write(open.Length + 1);
                writer.Write(MemoryMarshal.AsBytes(open));
                writer.Write(MemoryMarshal.AsBytes(open[..1]));
            }
        }

        return wkb;
    }

    public static IEnumerable<Polygon> PolygonsOf(Shape shape) =>
        NetTopologySuite.Geometries.Utilities.PolygonExtracter.GetPolygons(shape)
            .Cast<Polygon>()
            .Where(part => !part.IsEmpty);

    /// <summary>The shells and holes of all polygons in the shape.</summary>
    public static IEnumerable<Point2[]> RingsOf(Shape shape) => PolygonsOf(shape)
        .SelectMany(polygon => polygon.Holes.Prepend(polygon.Shell))
        .Select(ring => ring.Coordinates.Select(corner => new Point2(corner.X, corner.Y)).ToArray());

    /// <summary>The kind of layer that holds all these shapes as they are.</summary>
    public static GeometryKind KindOf(IEnumerable<Shape> shapes) => shapes.Where(shape => !shape.IsEmpty)
        .Select(shape => (shape, shape.Coordinate is CoordinateZ) switch
        {
            (Point, var hasZ) => hasZ ? GeometryKind.PointZ : GeometryKind.Point,
            (Polygon, false) => GeometryKind.Polygon,
            (MultiPolygon, false) => GeometryKind.MultiPolygon,
            _ => GeometryKind.Any,
        })
        .Distinct()
        .ToArray() is [var only] ? only : GeometryKind.Any;

    public static Envelope ToEnvelope(this Box box) =>
        box.IsEmpty ? new() : new(box.MinX, box.MaxX, box.MinY, box.MaxY);

    public static Box ToBox(this Envelope envelope) =>
        envelope.IsNull ? Box.Empty : new Box(envelope.MinX, envelope.MinY, envelope.MaxX, envelope.MaxY);

    private static byte[] PointWkb(ReadOnlySpan<byte> start, ReadOnlySpan<double> coordinates) =>
        [.. start, .. MemoryMarshal.AsBytes(coordinates)];
}
