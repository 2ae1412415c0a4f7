using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Tests.Engine;

/// <summary>Decoded blocks wait, in the cache or on the shelf, for the chunks that need them.</summary>
public class BlockKeepingTests : Workspace
{
    private const int BlockLength = 1000;

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Chunks_that_share_blocks_decode_each_once_and_the_writer_once_more(int threads)
    {
        Point[] cloud = SaveTiles("tiles", Clouds.Forest(120, 120), 40);

        Outcome outcome = Run(
            $"point-metrics --input ~/tiles --k 4 --metrics top=max(Z) --chunk-size 25 --threads {threads} "
            + "--output ~/tops.las");

        Assert.Contains($"; {2 * cloud.Length:N0} points decoded", outcome.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1 << 30, true)]
    [InlineData(50_000, false)]
    public void Threads_get_their_own_blocks_back_from_the_shelf_or_none(long capacity, bool holdsAll)
    {
        using var shelf = new BlockShelf(capacity);

        Parallel.For(0, 2000, number =>
        {
            ViewedBlock block = BlockOf(number);
            shelf.TryPut(KeyOf(number), block);
            block.Points.Dispose();

            using PointSet? taken = shelf.Take(KeyOf(number))?.Points;
            Assert.True(taken is null ? !holdsAll : taken.Columns.X.Count(number) == BlockLength);
            Assert.Null(shelf.Take(KeyOf(number)));
        });
    }

    private static BlockKey KeyOf(int number) => new($"file {number % 3}", number, "view");

    private static ViewedBlock BlockOf(int number)
    {
        var metres = new Axis(1, 0);
        var points = new PointSet(BlockLength, PointFields.XY, new Lattice(metres, metres, metres));
        points.Columns.X.Fill(number);
        points.Columns.Y.Clear();
        return new ViewedBlock(points, BlockLength, BlockLength);
    }
}
