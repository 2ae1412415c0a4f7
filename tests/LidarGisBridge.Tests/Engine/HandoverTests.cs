using LidarGisBridge.Engine.Cluster;

namespace LidarGisBridge.Tests.Engine;

public class HandoverTests
{
    [Theory]
    [InlineData(0, 5)]
    [InlineData(3, 5)]
    [InlineData(7, 1)]
    [InlineData(101, 100)]
    [InlineData(100_000, 1001)]
    public void Shares_are_unbroken_stretches_of_about_equal_weight(int count, int mostShares)
    {
        var random = new Random(count);
        WorkItem[] items = [.. Enumerable.Range(0, count).Select(index => new WorkItem($"{index}", random.Next(10)))];
        Dictionary<string, double> weights = items.ToDictionary(item => item.Name, item => item.Weight);

        List<string[]> shares = new PendingWork("", "", "", items, count, 0, 1).Split(mostShares);

        Assert.Equal(Math.Min(count, mostShares), shares.Count);
        Assert.Equal(items.Select(item => item.Name), shares.SelectMany(names => names));
        double even = weights.Values.Sum() / shares.Count;
        Assert.All(shares, Assert.NotEmpty);
        Assert.All(shares, names => Assert.InRange(names.Sum(name => weights[name]), even - 10, even + 10));
    }
}
