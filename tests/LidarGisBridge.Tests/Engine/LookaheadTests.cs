using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Tests.Engine;

public class LookaheadTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 4)]
    [InlineData(4, 1)]
    [InlineData(4, 3)]
    public void Results_come_in_order_and_only_so_many_exist_at_once(int threads, int mostAtOnce)
    {
        using var workers = new Workers(threads, CancellationToken.None);
        var census = new Census();
        List<int> numbers = [];

        foreach (Item item in workers.SelectAhead(Enumerable.Range(0, 500), census.Make, mostAtOnce))
        {
            Assert.InRange(census.Alive, 1, mostAtOnce);
            numbers.Add(item.Number);
            item.Dispose();
        }

        Assert.Equal(Enumerable.Range(0, 500), numbers);
    }

    [Fact]
    public void A_free_thread_works_while_the_caller_has_a_result_and_what_is_not_taken_is_disposed_of()
    {
        using var workers = new Workers(2, CancellationToken.None);
        var census = new Census();

        using (IEnumerator<Item> items = workers.SelectAhead(Enumerable.Range(0, 100), census.Make, 5).GetEnumerator())
        {
            Assert.True(items.MoveNext());
            Assert.True(SpinWait.SpinUntil(() => census.Alive == 5, TimeSpan.FromMinutes(1)));
            items.Current.Dispose();
        }

        Assert.Equal(0, census.Alive);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void The_first_failure_is_thrown_after_the_results_before_it(int threads)
    {
        using var workers = new Workers(threads, CancellationToken.None);
        static int Make(int number) => number < 20 ? number : throw new InvalidDataException($"{number}");
        List<int> numbers = [];

        InvalidDataException error = Assert.Throws<InvalidDataException>(() =>
            numbers.AddRange(workers.SelectAhead(Enumerable.Range(0, 100), Make, 8)));

        Assert.Equal("20", error.Message);
        Assert.Equal(Enumerable.Range(0, 20), numbers);
    }

    [Theory]
    [InlineData(1, 25)]
    [InlineData(3, 0)]
    [InlineData(3, 10)]
    [InlineData(3, 1001)]
    public void Reading_ahead_gives_the_same_items(int threads, int count)
    {
        using var workers = new Workers(threads, CancellationToken.None);

        Assert.Equal(Enumerable.Range(0, count), workers.ReadAhead(Enumerable.Range(0, count), batchSize: 10));
    }

    [Fact]
    public void Sequences_inside_a_loop_do_not_wait_for_each_other()
    {
        using var workers = new Workers(3, CancellationToken.None);
        int[] sums = new int[40];

        workers.For(sums.Length, index => sums[index] =
            workers.SelectAhead(workers.ReadAhead(Enumerable.Range(0, 100), 7), number => index * number, 4).Sum());

        Assert.Equal(Enumerable.Range(0, 40).Select(index => 4950 * index), sums);
    }

    [Fact]
    public async Task Reading_ahead_of_results_that_are_made_in_loops_does_not_wait_for_itself()
    {
        using var workers = new Workers(4, CancellationToken.None);
        int Make(int number)
        {
            workers.For(3, part => Thread.Sleep((number + part) % 3));
            return number;
        }

        Task<int> sum = Task.Run(() =>
            workers.ReadAhead(workers.SelectAhead(Enumerable.Range(0, 400), Make, 2), batchSize: 1).Sum());

        await sum.WaitAsync(TimeSpan.FromMinutes(1), TestContext.Current.CancellationToken);
        Assert.Equal(400 * 399 / 2, await sum);
    }

    private sealed record Item(int Number, Action Release) : IDisposable
    {
        public void Dispose() => Release();
    }

    private sealed class Census
    {
        private int alive;

        public int Alive => Volatile.Read(ref alive);

        public Item Make(int number)
        {
            Interlocked.Increment(ref alive);
            return new Item(number, () => Interlocked.Decrement(ref alive));
        }
    }
}
