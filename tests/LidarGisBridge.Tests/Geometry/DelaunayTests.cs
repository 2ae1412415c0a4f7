using System.Numerics;
using CsCheck;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Triangulation;
using NetTopologySuite.Geometries;
using NetTopologySuite.Triangulate;

namespace LidarGisBridge.Tests.Geometry;

public class DelaunayTests
{
    /// <summary>
    /// A small range makes repeats, lines and shared circles the rule; the spacing takes them to the limits.
    /// </summary>
    private static readonly Gen<Point2[]> AwkwardSets =
        from range in Gen.OneOf(2, 4, 9)
        from spacing in Gen.OneOf(1, 8000, 238_000_000)
        from points in Gen.Select(Gen.Int[-range, range], Gen.Int[-range, range]).Array[0, 90]
        select points.Select(point => new Point2((double)point.Item1 * spacing, (double)point.Item2 * spacing))
            .ToArray();

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(50)]
    public void Points_in_a_line_give_no_triangle_until_one_leaves_it(int count)
    {
        Point2[] line = [.. Enumerable.Range(0, count).Select(index => new Point2(3 * index, 7 * index))];
        using Delaunay triangulation = Triangulate([.. line, .. line]);
        Assert.Equal((count, 0), (triangulation.VertexCount, triangulation.TriangleCount));

        triangulation.Add([new Point2(1, 0)], new int[1], TestContext.Current.CancellationToken);

        Assert.Equal(Math.Max(0, count - 1), Triangles(triangulation).Count);
    }

    [Fact]
    public void Repeated_points_share_a_vertex() => AwkwardSets.Check(100, points =>
    {
        using var triangulation = new Delaunay();
        int[] vertices = new int[points.Length];

        triangulation.Add(points, vertices);

        Assert.Equal(points.Distinct().Count(), triangulation.VertexCount);
        Assert.Equal(points, vertices.Select(vertex => triangulation.Vertices[vertex]));
    });

    [Fact]
    public void Triangles_fill_the_hull_and_have_empty_circles() => AwkwardSets.Check(150, points =>
    {
        using Delaunay triangulation = Triangulate(points);
        List<(Point2 A, Point2 B, Point2 C)> triangles = Triangles(triangulation);
        IReadOnlyList<Point2> hull = ConvexHull.Of(points).Corners;

        Assert.All(triangles, corners => Assert.True(DoubleArea(corners.A, corners.B, corners.C) > 0));
        Assert.All(triangles, corners => Assert.DoesNotContain(points, point => StrictlyInCircle(corners, point)));
        Assert.Equal(
            Sum(
                Enumerable.Range(1, Math.Max(0, hull.Count - 2))
                    .Select(at => DoubleArea(hull[0], hull[at], hull[at + 1]))),
            Sum(triangles.Select(corners => DoubleArea(corners.A, corners.B, corners.C))));
    });

    [Fact]
    public void Order_and_batches_do_not_matter() => Gen.Select(AwkwardSets, Gen.Int).Check(200, sample =>
    {
        Point2[] shuffled = [.. sample.Item1];
        new Random(sample.Item2).Shuffle(shuffled);
        using Delaunay atOnce = Triangulate(sample.Item1);
        using var inBatches = new Delaunay();

        foreach (Point2[] batch in shuffled.Chunk(1 + Math.Abs(sample.Item2 % 7)))
        {
            inBatches.Add(batch, new int[batch.Length]);
        }

        Assert.Equal(Triangles(atOnce), Triangles(inBatches));
    });

    [Fact]
    public void A_part_of_a_grid_is_triangulated_as_in_the_whole()
    {
        Point2[] grid = [.. Enumerable.Range(0, 90_000).Select(index => new Point2(index % 300, index / 300))];
        using Delaunay whole = Triangulate(grid);
        using Delaunay part = Triangulate([.. grid.Where(point => point is { X: > 70 and < 120, Y: > 200 })]);

        Assert.Equal(2 * 299 * 299, Triangles(whole).Count);
        Assert.Empty(Triangles(part).Except(Triangles(whole)));
    }

    [Fact]
    public void Random_points_give_the_triangles_of_NetTopologySuite()
    {
        var random = new Random(3);
        Point2[] inner =
            [.. Enumerable.Range(0, 5000).Select(_ => new Point2(random.Next(1_000_000), random.Next(1_000_000)))];

        // NetTopologySuite's finite frame loses slivers along the hull, so the hull is made plain.
        Point2[] points = [.. inner, new(-2e5, -2e5), new(13e5, -3e5), new(12e5, 12e5), new(-3e5, 14e5)];
        var builder = new DelaunayTriangulationBuilder();
        builder.SetSites([.. points.Select(point => new Coordinate(point.X, point.Y))]);
        IEnumerable<(Point2, Point2, Point2)> expected = builder.GetTriangles(GeometryFactory.Default).Geometries
            .Select(polygon => polygon.Coordinates.Select(corner => new Point2(corner.X, corner.Y)).ToArray())
            .Select(corners => FromLeast(corners[0], corners[1], corners[2]));
        using Delaunay triangulation = Triangulate(points);

        Assert.Equal(expected.Order(), Triangles(triangulation));
    }

    [Fact]
    public void A_point_is_found_in_its_triangle_or_beyond_a_hull_edge() => AwkwardSets.Check(100, points =>
    {
        using Delaunay triangulation = Triangulate(points);
        if (triangulation.TriangleCount == 0)
        {
            return;
        }

        Box bounds = Box.Around(points).Expand(1);
        using var locator = new TriangleLocator(triangulation, bounds);
        foreach (Point2 query in points.Zip(points.Skip(1), (from, to) => Segments.At(from, to, 0.5))
            .Concat(bounds.Corners))
        {
            int triangle = locator.Locate(query);
            if (triangulation.IsOuter(triangle))
            {
                HalfPlane outside = triangulation.OutsideOf(triangle);
                Assert.True(DoubleArea(outside.From, outside.To, query) > 0);
                continue;
            }

            (Point2 a, Point2 b, Point2 c) = Corners(triangulation, triangle);
            Assert.True(DoubleArea(a, b, query) >= 0 && DoubleArea(b, c, query) >= 0 && DoubleArea(c, a, query) >= 0);
        }
    });

    [Fact]
    public void Orientation_is_exact_where_the_products_round_to_the_same_double()
    {
        (Point2 from, Point2 to) = (new(-2_000_000_000, -2_000_000_000), new(2_000_000_001, 2_000_000_000));

        Assert.True(Predicates.Orientation(from, to, new Point2(2_000_000_000, 1_999_999_999)) < 0);
        Assert.True(Predicates.Orientation(from, to, new Point2(2_000_000_002, 2_000_000_001)) > 0);
        Assert.Equal(0, Predicates.Orientation(from, to, new Point2(0.5, 0)));
    }

    private static Delaunay Triangulate(Point2[] points)
    {
        var triangulation = new Delaunay();
        triangulation.Add(points, new int[points.Length]);
        return triangulation;
    }

    private static (Point2 A, Point2 B, Point2 C) Corners(Delaunay triangulation, int triangle)
    {
        (int a, int b, int c) = triangulation.CornersOf(triangle);
        return FromLeast(triangulation.Vertices[a], triangulation.Vertices[b], triangulation.Vertices[c]);
    }

    private static List<(Point2 A, Point2 B, Point2 C)> Triangles(Delaunay triangulation) =>
        [.. Enumerable.Range(0, triangulation.TriangleCount)
            .Where(triangle => !triangulation.IsOuter(triangle))
            .Select(triangle => Corners(triangulation, triangle))
            .Order()];

    private static (Point2, Point2, Point2) FromLeast(Point2 a, Point2 b, Point2 c) =>
        a.CompareTo(b) < 0 && a.CompareTo(c) < 0 ? (a, b, c) : FromLeast(b, c, a);

    private static BigInteger Sum(IEnumerable<BigInteger> values) => values.Aggregate(BigInteger.Zero, BigInteger.Add);

    private static BigInteger Exact(double value) => new(2 * value);

    private static BigInteger DoubleArea(Point2 a, Point2 b, Point2 c) =>
        Exact(b.X - a.X) * Exact(c.Y - a.Y) - Exact(b.Y - a.Y) * Exact(c.X - a.X);

    private static bool StrictlyInCircle((Point2 A, Point2 B, Point2 C) corners, Point2 point)
    {
        BigInteger Lift(Point2 corner) =>
            BigInteger.Pow(Exact(corner.X - point.X), 2) + BigInteger.Pow(Exact(corner.Y - point.Y), 2);
        (Point2 a, Point2 b, Point2 c) = corners;
        return Lift(a) * DoubleArea(point, b, c) + Lift(b) * DoubleArea(point, c, a) + Lift(c) * DoubleArea(point, a, b)
            > 0;
    }
}
