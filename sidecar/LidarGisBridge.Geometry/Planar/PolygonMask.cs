using System.Runtime.CompilerServices;

namespace LidarGisBridge.Geometry.Planar;

/// <summary>
/// The one containment rule, for rings that do not cross: a point is inside when a ray to the east crosses an odd
/// number of edges. West and south edges are inside and east and north ones are not, so adjoining polygons share no
/// point.
/// </summary>
internal sealed class PolygonMask
{
    private const int MostBands = 4096;

    private readonly (Point2 Low, Point2 High)[][] edgesByBand;
    private readonly double bandsPerUnit;

    /// <param name="rings">Shells and holes alike, closed or not.</param>
    public PolygonMask(IEnumerable<Point2[]> rings)
    {
        (Point2 Low, Point2 High)[] edges = [.. rings
            .SelectMany(ring => ring.Select((corner, index) => (corner, ring[(index + 1) % ring.Length])))
            .Select(edge => edge.Item1.Y <= edge.Item2.Y ? edge : (edge.Item2, edge.Item1))];
        Bounds = Box.Around([.. edges.SelectMany(edge => (Point2[])[edge.Low, edge.High])]);
        List<(Point2, Point2)>[] bands = [.. Enumerable.Range(0, Math.Clamp(edges.Length / 4, 1, MostBands))
            .Select(_ => new List<(Point2, Point2)>())];
        edgesByBand = new (Point2, Point2)[bands.Length][];
        bandsPerUnit = Bounds.Height > 0 ? bands.Length / Bounds.Height : 0;
        foreach ((Point2 low, Point2 high) in edges)
        {
            for (int band = BandOf(low.Y); band <= BandOf(high.Y); band++)
            {
                bands[band].Add((low, high));
            }
        }

        for (int band = 0; band < bands.Length; band++)
        {
            edgesByBand[band] = [.. bands[band]];
        }
    }

    public Box Bounds { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Contains(double x, double y)
    {
        if (!Bounds.Contains(x, y))
        {
            return false;
        }

        bool inside = false;
        foreach ((Point2 low, Point2 high) in edgesByBand[BandOf(y)])
        {
            inside ^= low.Y <= y && y < high.Y && (x - low.X) * (high.Y - low.Y) < (y - low.Y) * (high.X - low.X);
        }

        return inside;
    }

    public bool Intersects(Box box) => Crosses(box) || (!box.IsEmpty && Contains(box.MinX, box.MinY));

    public bool Covers(Box box) => !Crosses(box) && Contains(box.MinX, box.MinY);

    private static bool Touches(Point2 low, Point2 high, Box box) =>
        box.Intersects(Box.Around(low).Union(Box.Around(high))) && !IsOnOneSide(box, low, high);

    private static bool IsOnOneSide(Box box, Point2 low, Point2 high) =>
        Math.Abs(box.Corners.Sum(corner => Math.Sign(Predicates.Orientation(low, high, corner)))) == 4;

    private bool Crosses(Box box)
    {
        Box common = box.Intersect(Bounds);
        return !common.IsEmpty && edgesByBand[BandOf(common.MinY)..(BandOf(common.MaxY) + 1)]
            .Any(edges => edges.Any(edge => Touches(edge.Low, edge.High, common)));
    }

    private int BandOf(double y) => Math.Min((int)((y - Bounds.MinY) * bandsPerUnit), edgesByBand.Length - 1);
}
