namespace LidarGisBridge.Tests.Support;

/// <summary>Seeded clouds with coordinates in whole centimetres.</summary>
internal static class Clouds
{
    public static double Hills(double x, double y) => 100 + 0.1 * x + 4 * Math.Sin(x / 17) * Math.Cos(y / 23);

    /// <summary>Points spread at random over a rectangle from the origin. Their times number them.</summary>
    public static Point[] Scatter(int count, double width, double height, Func<double, double, double> z, int seed = 1)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(index =>
        {
            double x = random.Next((int)(100 * width)) / 100.0;
            double y = random.Next((int)(100 * height)) / 100.0;
            return new Point(x, y, Math.Round(z(x, y), 2)) { Time = index, Intensity = random.Next(256) };
        })];
    }

    public static Point[] Ground(int count, double width, double height, Func<double, double, double> z) =>
        [.. Scatter(count, width, height, z).Select(point => point with { Class = 2 })];

    /// <summary>Heights up to 30 that have no pattern.</summary>
    public static Point[] Thicket(int count, double side, int seed = 1)
    {
        var random = new Random(seed + 1000);
        return Scatter(count, side, side, (_, _) => 30 * random.NextDouble(), seed);
    }

    /// <summary>Cones on <see cref="Hills"/>, one in each square of 10. Every third point is ground.</summary>
    public static Point[] Forest(double width, double height, double density = 2) =>
        [.. Scatter((int)(density * width * height), width, height, Hills).Select((point, index) =>
            index % 3 == 0
                ? point with { Class = 2 }
                : point with { Z = Math.Round(point.Z + ConeHeight(point.X, point.Y), 2) })];

    /// <summary>The cones have their tips at 5, 15, 25 and so on along both axes.</summary>
    public static double ConeHeight(double x, double y)
    {
        (double column, double row) = (Math.Floor(x / 10), Math.Floor(y / 10));
        double tip = 16 + (3 * column + 5 * row) % 7;
        return Math.Max(0.5, tip - 3 * double.Hypot(x - 10 * column - 5, y - 10 * row - 5));
    }
}
