using LidarGisBridge.Buffers;

namespace LidarGisBridge.Tests.Buffers;

[Collection(nameof(Host.OwnHeapTests))]
public class BufferPoolTests
{
    private const int Megabyte = 1 << 20;

    public BufferPoolTests() => BufferPool.Clear();

    [Fact]
    public void Runs_that_overlap_add_up_what_may_stay_idle_and_one_that_ends_takes_its_share_along()
    {
        (object first, object second) = (new(), new());
        List<byte[]> arrays = [.. Enumerable.Range(0, 100).Select(_ => BufferPool.Rent(Megabyte))];
        arrays.ForEach(BufferPool.Return);
        try
        {
            BufferPool.Allow(first, 30 * Megabyte);
            BufferPool.Allow(second, 32 * Megabyte);
            using var large = new PooledArray<byte>(64 * Megabyte);
            Assert.Equal(62 * Megabyte, BufferPool.IdleBytes);

            BufferPool.Withdraw(second);
            using var another = new PooledArray<byte>(64 * Megabyte);
            Assert.Equal(30 * Megabyte, BufferPool.IdleBytes);
        }
        finally
        {
            BufferPool.Withdraw(first);
            BufferPool.Withdraw(second);
        }
    }

    [Fact]
    public void Discarding_pages_blanks_idle_arrays_and_spares_their_neighbours()
    {
        Assert.SkipUnless(Pages.CanDiscard, "Only Linux is asked to discard pages.");
        byte[][] arrays = [.. Enumerable.Range(0, 40).Select(index => BufferPool.Rent(1000 + index * index * 700))];
        Array.ForEach(arrays, array => Array.Fill(array, (byte)7));
        byte[][] used = [.. arrays.Where((_, index) => index % 2 == 0)];
        arrays.Except(used).ToList().ForEach(BufferPool.Return);
        long idleBytes = BufferPool.IdleBytes;

        BufferPool.DiscardIdlePages();

        Assert.All(used, array => Assert.False(array.AsSpan().ContainsAnyExcept((byte)7)));
        Assert.Equal(idleBytes, BufferPool.IdleBytes);
        byte[] largest = BufferPool.Rent(arrays[^1].Length);
        Assert.Same(arrays[^1], largest);
        Assert.InRange(largest.AsSpan().Count((byte)7), 0, 2 * Environment.SystemPageSize);
    }

    [Fact]
    public void An_array_that_grows_one_by_one_keeps_its_content_and_seldom_moves()
    {
        using var array = new PooledArray<long>(0);
        var lengths = new HashSet<int>();
        for (int index = 0; index < 100_000; index++)
        {
            array.Reserve(index + 1);
            array[index] = index;
            lengths.Add(array.Length);
        }

        Assert.Equal(Enumerable.Range(0, 100_000).Select(index => (long)index), array.Span[..100_000].ToArray());
        Assert.InRange(lengths.Count, 1, 40);
    }

    [Fact]
    public void An_array_cannot_be_reached_beyond_its_length_or_after_its_return()
    {
        var array = new PooledArray<int>(3);
        Assert.Throws<IndexOutOfRangeException>(() => array[3]);

        array.Dispose();

        Assert.Throws<ObjectDisposedException>(() => array[0]);
    }

    [Fact]
    public void A_length_that_no_array_can_have_counts_as_a_lack_of_memory() =>
        Assert.ThrowsAny<OutOfMemoryException>(() => new PooledArray<long>(400_000_000));
}
