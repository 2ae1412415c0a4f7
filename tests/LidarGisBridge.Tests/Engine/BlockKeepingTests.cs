using System.Globalization;
using System.Text.RegularExpressions;
using LidarGisBridge.Engine.Blocks;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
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

    [Fact]
    public void The_second_pass_of_a_raw_inventory_uses_the_blocks_of_the_first()
    {
        Point[] cloud = SaveTiles("tiles", Clouds.Forest(120, 120), 40);

        Outcome outcome = Run("forest-inventory --input ~/tiles --ground classify --chunk-size 60 --output ~/out");

        // The warnings and the report decode a sample besides.
        string decoded = Regex.Match(outcome.Errors, "([0-9,]+) points decoded").Groups[1].Value;
        Assert.InRange(int.Parse(decoded, NumberStyles.Number, CultureInfo.InvariantCulture), 1, 2 * cloud.Length - 1);
    }

    [Fact]
    public void A_place_is_next_used_by_the_first_unfinished_chunk_that_reaches_it()
    {
        PlannedChunk[] row = [.. Enumerable.Range(0, 4).Select(chunk => new PlannedChunk(BoxAt(10 * chunk, 10), 100))];
        var agenda = new ReadSchedule(row, margin: 2, horizon: 250);
        NextUse[] UsesAt(params int[] places) => [.. places.Select(x => agenda.NextUseOf(BoxAt(x, 0.5), now: 0))];

        agenda.MarkDone(0);
        Assert.Equal([NextUse.Never, NextUse.Soon, NextUse.Soon, NextUse.Late], UsesAt(5, 9, 31, 35));

        agenda.MarkDone(2);
        Assert.Equal([NextUse.Soon, NextUse.Never, NextUse.Late], UsesAt(21, 25, 29));
    }

    [Fact]
    public void The_cache_hands_over_only_a_block_that_nobody_is_using()
    {
        var cache = new BlockCache();
        cache.Allow(this, 1 << 20);
        using CachedBlock inUse = cache.Add(KeyOf(0), BlockOf(0));
        cache.Add(KeyOf(1), BlockOf(1)).Dispose();

        Assert.Null(cache.TryRemove(KeyOf(0)));
        using PointSet removed = cache.TryRemove(KeyOf(1))!.Points;

        Assert.Equal(1, removed.Columns.X[0]);
        Assert.Equal(inUse.ByteCount, cache.ByteCount);
        Assert.Null(cache.TryAcquire(KeyOf(1)));
    }

    [Fact]
    public void A_full_shelf_gives_up_the_oldest_blocks_of_other_files_but_none_of_the_same()
    {
        using var shelf = new BlockSpillFile(2 * PageFile.PageSize);

        Assert.Equal([true, true, false, true], ((int[])[0, 3, 6, 1]).Select(number => Put(shelf, number)));
        shelf.Discard(KeyOf(1));
        Assert.True(Put(shelf, 9));

        Assert.Equal([3, 9], ((int[])[0, 1, 3, 6, 9]).Where(number => shelf.Take(KeyOf(number)) is not null));
    }

    [Fact]
    public void Pages_that_are_lent_again_hold_what_was_last_written()
    {
        var random = new Random(1);
        using var pages = new PageFile(16 * PageFile.PageSize);
        List<(PageFile.PageLease Room, byte[] Bytes)> lent = [];
        for (int round = 0; round < 200; round++)
        {
            byte[] bytes = new byte[random.Next(4 * PageFile.PageSize)];
            random.NextBytes(bytes);
            int cut = random.Next(bytes.Length + 1);
            lent.Add((pages.TryReserve(bytes.Length)!, bytes));
            lent[^1].Room.Write(cut, bytes.AsSpan(cut));
            lent[^1].Room.Write(0, bytes.AsSpan(0, cut));
            if (lent.Count == 4)
            {
                int chosen = random.Next(lent.Count);
                using PageFile.PageLease room = lent[chosen].Room;
                byte[] read = new byte[lent[chosen].Bytes.Length];
                room.Read(0, read);
                Assert.True(read.SequenceEqual(lent[chosen].Bytes));
                lent.RemoveAt(chosen);
            }
        }
    }

    [Theory]
    [InlineData(1 << 30, true)]
    [InlineData(PageFile.PageSize, false)]
    public void Threads_get_their_own_blocks_back_from_the_shelf_or_none(long capacity, bool holdsAll)
    {
        using var shelf = new BlockSpillFile(capacity);

        Parallel.For(0, 2000, number =>
        {
            Put(shelf, number);

            using PointSet? taken = shelf.Take(KeyOf(number))?.Points;
            Assert.True(taken is null ? !holdsAll : taken.Columns.X.Count(number) == BlockLength);
            Assert.Null(shelf.Take(KeyOf(number)));
        });
    }

    private static bool Put(BlockSpillFile shelf, int number)
    {
        ViewedBlock block = BlockOf(number);
        using (block.Points)
        {
            return shelf.TryPut(KeyOf(number), block);
        }
    }

    private static Box BoxAt(double x, double width) => new(x, 0, x + width, 10);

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
