namespace LidarGisBridge.Tests.Support;

/// <summary>A point in plain numbers, for making inputs and for brute-force references.</summary>
internal sealed record Point(double X, double Y, double Z, int Class = 1)
{
    public int Return { get; init; } = 1;

    public int Returns { get; init; } = 1;

    public int Intensity { get; init; }

    public double Time { get; init; }

    /// <summary>Further fixed fields by name, as they are stored.</summary>
    public (string Name, double Value)[] Others { get; init; } = [];

    public double SquaredDistanceTo(double x, double y) => (X - x) * (X - x) + (Y - y) * (Y - y);

    public double SquaredDistanceTo(Point other) => SquaredDistanceTo(other.X, other.Y) + (Z - other.Z) * (Z - other.Z);
}
