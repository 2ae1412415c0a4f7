using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Tests.Engine;

/// <summary>Decoded blocks stay for as long as a chunk needs them, and no longer.</summary>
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

    [Fact]
    public void A_place_is_wanted_until_its_last_chunk_is_done()
    {
        var agenda = new Agenda([new Box(0, 0, 12, 10), new Box(8, 0, 20, 10)]);
        Box[] places = [new(1, 1, 2, 2), new(9, 1, 10, 2), new(18, 1, 19, 2)];

        agenda.TickOff(1);
        Assert.Equal([true, true, false], places.Select(agenda.Wants));

        agenda.TickOff(0);
        Assert.DoesNotContain(places, agenda.Wants);
    }

    [Fact]
    public void Retiring_spares_a_block_in_use_and_one_with_few_of_its_points()
    {
        var cache = new BlockCache();
        cache.Allow(this, 1 << 20);
        using CachedBlock inUse = cache.Add(KeyOf(0), BlockOf(0));
        cache.Add(KeyOf(1), BlockOf(1) with { DecodedCount = 10 * BlockLength }).Dispose();
        cache.Add(KeyOf(2), BlockOf(2)).Dispose();

        Array.ForEach([0, 1, 2, 3], number => cache.Retire(KeyOf(number)));

        Assert.Equal(2 * inUse.ByteCount, cache.ByteCount);
        Assert.Null(cache.TryAcquire(KeyOf(2)));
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
