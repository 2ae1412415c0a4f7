using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Tests.PointClouds;

public class RowsTests
{
    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(5, -3, 3)]
    [InlineData(1003, -10, 10)]
    [InlineData(1003, 4, 4)]
    [InlineData(1003, int.MinValue, int.MaxValue)]
    public void Rows_within_two_ranges_are_those_that_a_plain_loop_finds(int count, int min, int max)
    {
        var random = new Random(count);
        int[] Wander() =>
            [.. Enumerable.Range(0, count).Select(row => (int)(20 * Math.Sin(row / 30.0)) + random.Next(-2, 3))];
        (int[] x, int[] y) = (Wander(), Wander());
        int[] positions = new int[count];

        int found = Rows.FindWithin(x, (min, max), y, (-5, max), positions);

        Assert.Equal(
            Enumerable.Range(0, count).Where(row => x[row] >= min && x[row] <= max && y[row] >= -5 && y[row] <= max),
            positions[..found]);
    }
}
