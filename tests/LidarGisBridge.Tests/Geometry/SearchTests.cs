using CsCheck;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using NetTopologySuite.Geometries;

namespace LidarGisBridge.Tests.Geometry;

public class SearchTests
{
    private static readonly Gen<Point2[]> Sets =
        from range in Gen.OneOf(1, 12, 100_000, int.MaxValue)
        from points in Gen.Select(Gen.Int[-range, range], Gen.Int[-range, range]).Array[0, 400]
        select points.Select(point => new Point2(point.Item1, point.Item2)).ToArray();

    [Fact]
    public void Neighbours_are_those_of_a_full_sort() =>
        Gen.Select(Sets, Gen.Int[1, 12], Gen.OneOf(0, 5, double.PositiveInfinity)).Check(200, sample =>
        {
            (Point2[] points, int count, double limit) = sample;
            using var search = new NeighbourSearch(points);
            var nearest = new Neighbour[count];
            foreach (Point2 query in points.Take(4).Prepend(new Point2(1, -2)))
            {
                int found = search.FindNearest(query, limit, nearest);

                IEnumerable<Point2> expected = points.Where(point => point.SquaredDistanceTo(query) <= limit * limit)
                    .OrderBy(point => point.SquaredDistanceTo(query)).ThenBy(point => point).Take(count);
                Assert.Equal(expected, nearest.Take(found).Select(neighbour => points[neighbour.Index]));
            }
        });

    [Fact]
    public void Neighbours_in_space_are_those_of_a_stable_sort() =>
        Gen.Select(Sets, Gen.OneOf(1, 7, 150, int.MaxValue), Gen.OneOf(0, 25, double.PositiveInfinity))
            .Check(200, sample =>
            {
                (Point2[] places, int count, double limit) = sample;
                Point3[] points = [.. places.Select((place, index) => new Point3(place, index % 3))];
                using var search = new SpatialSearch(points);
                var found = new List<SpatialNeighbour>();
                foreach (Point3 query in points.Take(4).Prepend(default))
                {
                    search.Find(query, count, limit, found);

                    double DistanceOf(int index) => points[index].SquaredDistanceTo(query);
                    IEnumerable<int> within = Enumerable.Range(0, points.Length).Where(at => DistanceOf(at) <= limit);
                    Assert.Equal(within.OrderBy(DistanceOf).Take(count), found.Select(neighbour => neighbour.Index));
                }
            });

    [Fact]
    public void The_neighbours_of_all_points_together_are_those_of_a_stable_sort() =>
        Gen.Select(Sets, Gen.OneOf(1, 2, 10, 64, 65), Gen.OneOf(0, 25, double.PositiveInfinity), Gen.OneOf(1, 0.37))
            .Check(150, sample =>
            {
                (Point2[] places, int count, double limit, double stretch) = sample;
                MustFindAroundEach(
                    [.. places.Select((place, index) => new Point3(place, stretch * (index % 3)))], count, limit);
            });

    [Fact]
    public void Other_places_find_their_neighbours_among_the_points_that_are_kept() =>
        Gen.Select(Sets, Sets, Gen.OneOf(1, 12), Gen.OneOf(1, 2, 50)).Check(150, sample =>
        {
            (Point2[] plan, Point2[] queries, int count, int oneIn) = sample;
            Point3[] points = [.. plan.Select(place => new Point3(place, 0))];
            Point3[] places = [.. queries.Take(30).Select(place => new Point3(place.X + 0.3, place.Y, 0))];
            bool[] isKept = [.. points.Select((_, index) => index % oneIn == 0)];
            using var search = new SpatialSearch(points);
            var receiver = new EverySecond();

            search.Keep(isKept);
            search.FindAround(places, count, double.PositiveInfinity, receiver);

            Assert.Equal(Enumerable.Range(0, places.Length).Where(receiver.Wants), receiver.Found.Keys);
            Assert.All(receiver.Found, found => Assert.Equal(
                Enumerable.Range(0, points.Length).Where(index => isKept[index])
                    .OrderBy(index => points[index].SquaredDistanceTo(places[found.Key])).Take(count),
                found.Value.Select(neighbour => neighbour.Index)));
        });

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0.001, 5e6)]
    [InlineData(1e6, -2e9)]
    public void A_scattered_cloud_has_exact_neighbours_at_any_scale(double step, double offset)
    {
        var random = new Random(1);
        double Coordinate(int most) => offset + step * random.Next(most);
        Point3[] cloud = [.. Enumerable.Range(0, 1500)
            .Select(_ => new Point3(Coordinate(3000), Coordinate(900), Coordinate(99)))];

        MustFindAroundEach(cloud, 10, double.PositiveInfinity);
        MustFindAroundEach([.. cloud[..700], new Point3(1e9, 0, 1), .. cloud[700..]], 5, 1e4 * step * step);
    }

    [Fact]
    public void The_least_value_in_each_square_is_that_of_a_full_search() =>
        Gen.Select(Sets, Gen.OneOf(0L, 3, 40_000, uint.MaxValue)).Check(200, sample =>
        {
            (Point2[] points, long half) = ([.. sample.Item1.Order()], sample.Item2);
            half = Math.Max(half, points.Length == 0 ? 0 : (long)Box.Around(points).Height / 1000);
            int[] values = [.. points.Select((_, index) => index * 7919 % 101 - 50)];
            int[] least = new int[points.Length];
            using var squares = new SquareMinimum(
                [.. points.Select(point => (int)point.X)], [.. points.Select(point => (int)point.Y)], half);

            squares.Apply(values, least);

            int LeastAround(Point2 center) => values
                .Where((_, index) => Box.Around(center).Expand(half).Contains(points[index].X, points[index].Y))
                .Min();
            Assert.Equal(points.Select(LeastAround), least);
        });

    [Fact]
    public void The_Hilbert_order_of_a_grid_moves_one_step_at_a_time()
    {
        Point2[] grid = [.. Enumerable.Range(0, 128 * 128).Select(index => new Point2(index % 128, index / 128))];
        uint[] keys = new uint[grid.Length];
        int[] order = new int[grid.Length];

        HilbertOrder.ComputeKeys(grid, keys);
        HilbertOrder.Sort(keys, order);

        Assert.All(order.Zip(order.Skip(1)), pair =>
            Assert.Equal(1, grid[pair.First].SquaredDistanceTo(grid[pair.Second])));
    }

    [Fact]
    public void The_hull_of_the_candidates_is_that_of_NetTopologySuite() =>
        Sets.Where(set => set.Length > 0).Check(200, points =>
        {
            int[] x = [.. points.Select(point => (int)point.X)];
            int[] y = [.. points.Select(point => (int)point.Y)];
            var all = new MultiPoint(
                [.. points.Select(point => new NetTopologySuite.Geometries.Point(point.X, point.Y))]);

            var hull = ConvexHull.Of(ConvexHull.Candidates(x, y, x.Min(), x.Max()).Select(index => points[index]));

            IEnumerable<Point2> expected =
                all.ConvexHull().Coordinates.Select(corner => new Point2(corner.X, corner.Y));
            Assert.Equal(expected.Distinct().Order(), hull.Corners.Order());
        });

    private static void MustFindAroundEach(Point3[] points, int count, double limit)
    {
        using var search = new SpatialSearch(points);
        var receiver = new EverySecond();

        search.FindAroundEach(count, limit, receiver);

        Assert.Equal(Enumerable.Range(0, points.Length).Where(receiver.Wants), receiver.Found.Keys);
        foreach ((int point, SpatialNeighbour[] found) in receiver.Found.Take(300))
        {
            Assert.True(found.SequenceEqual(points
                .Select((other, index) => new SpatialNeighbour(index, other.SquaredDistanceTo(points[point])))
                .Where(other => other.SquaredDistance <= limit)
                .OrderBy(other => other.SquaredDistance)
                .Take(count)));
        }
    }

    private sealed class EverySecond : INeighbourReceiver
    {
        public SortedDictionary<int, SpatialNeighbour[]> Found { get; } = [];

        public bool Wants(int index) => index % 2 == 0;

        public void Receive(int index, in Point3 position, Span<SpatialNeighbour> nearest) =>
            Found.Add(index, nearest.ToArray());
    }
}
