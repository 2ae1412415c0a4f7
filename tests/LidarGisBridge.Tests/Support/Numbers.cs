namespace LidarGisBridge.Tests.Support;

internal static class Numbers
{
    /// <summary>Equal within a tolerance, and missing in the same places.</summary>
    public static void MustBeNear(this IEnumerable<double> actual, IEnumerable<double> expected, double tolerance)
    {
        double[] wanted = [.. expected];
        Assert.NotEmpty(wanted);
        Assert.Equal(wanted, actual, (first, second) => first.Equals(second) || Math.Abs(first - second) <= tolerance);
    }
}
