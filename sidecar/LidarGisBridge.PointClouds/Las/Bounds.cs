namespace LidarGisBridge.PointClouds.Las;

/// <summary>A box that a header or an index states. It is a hint: real files get it wrong.</summary>
internal readonly record struct Bounds(double MinX, double MinY, double MinZ, double MaxX, double MaxY, double MaxZ)
{
    public Bounds Union(Bounds other) => new(
        Math.Min(MinX, other.MinX),
        Math.Min(MinY, other.MinY),
        Math.Min(MinZ, other.MinZ),
        Math.Max(MaxX, other.MaxX),
        Math.Max(MaxY, other.MaxY),
        Math.Max(MaxZ, other.MaxZ));

    /// <summary>The three minima, then the three maxima, as JSON formats list them.</summary>
    public double[] ToArray() => [MinX, MinY, MinZ, MaxX, MaxY, MaxZ];
}
