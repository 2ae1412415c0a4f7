using Relief;

namespace LidarGisBridge.Tests.Library;

public class LibraryTests : Workspace
{
    private readonly Point[] cloud;

    public LibraryTests() => cloud = SaveTiles("tiles", Clouds.Forest(40, 40), 17);

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public void The_example_runs_over_a_collection_as_if_it_were_one_cloud()
    {
        LidarResult result = Apply(new CanopyRelief(cellSize: 5), "relief.tif", ("chunk_size", "12"));

        RasterFile raster = Raster("relief.tif");
        Assert.Equal([PathOf("relief.tif")], result.Files);
        raster.Values.MustBeNear(
            cloud.GroupBy(point => raster.IndexOf(point.X, Math.Max(point.Y, 0.01)), point => point.Z)
                .OrderBy(cell => cell.Key)
                .Select(cell => cell.Max() - cell.Min()),
            1e-5);
    }

    [Fact]
    public void An_attribute_sees_the_neighbours_within_its_reach_across_tiles()
    {
        Apply(new NeighbourCount(), "counted.laz", ("chunk_size", "12"));

        Assert.Equal(
            cloud.Select(point => (double)cloud.Count(other => other.SquaredDistanceTo(point.X, point.Y) < 8.99995)),
            Points("counted.laz")["neighbours"]);
    }

    [Fact]
    public void Toolbox_algorithms_run_by_id_and_errors_are_one_sentence()
    {
        LidarResult result = Lidar.Run("las_info", [("input", PathOf("tiles"))], cancellation: Cancellation);

        Assert.Contains($"\"points\": {cloud.Length}", result.Text, StringComparison.Ordinal);
        Assert.Equal(
            "CanopyRelief needs a CellSize above 0.",
            Assert.Throws<LidarException>(() => Apply(new CanopyRelief(0), "x.tif")).Message);
        Assert.Equal(
            "NeighbourCount cannot resume without its Settings.",
            Assert.Throws<LidarException>(() => Apply(new NeighbourCount(), "x.laz", ("resume", "true"))).Message);
    }

    private LidarResult Apply(ChunkAlgorithm algorithm, string output, params (string, string)[] options) =>
        Lidar.Apply(
            algorithm, [("input", PathOf("tiles")), ("output", PathOf(output)), .. options], null, Cancellation);

    private sealed class NeighbourCount : AttributeAlgorithm
    {
        public override string Name => "neighbours";

        public override double Reach => 3;

        public override void Compute(PointChunk points, Span<double> values)
        {
            Point[] all = [.. points["X"].ToArray().Zip(points["Y"].ToArray(), (x, y) => new Point(x, y, 0))];
            foreach ((int index, Point point) in all.Index())
            {
                values[index] = all.Count(other => other.SquaredDistanceTo(point) < 8.99995);
            }
        }
    }
}
