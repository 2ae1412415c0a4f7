using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Tests.Engine;

public class WorkersTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_failed_errand_stops_the_work(int threads)
    {
        using var workers = new Workers(threads, CancellationToken.None);

        Assert.Throws<InvalidDataException>(() =>
        {
            workers.RunInBackground(() => throw new InvalidDataException());
            workers.For(30_000, _ => Thread.Sleep(1));
        });
    }

    [Fact]
    public void An_errand_that_has_begun_ends_before_the_workers_do()
    {
        using var begun = new ManualResetEventSlim();
        bool hasEnded = false;
        using (var workers = new Workers(2, CancellationToken.None))
        {
            workers.RunInBackground(() =>
            {
                begun.Set();
                Thread.Sleep(100);
                hasEnded = true;
            });
            begun.Wait(TestContext.Current.CancellationToken);
        }

        Assert.True(hasEnded);
    }
}
