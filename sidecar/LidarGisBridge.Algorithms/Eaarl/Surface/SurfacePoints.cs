using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Eaarl;

namespace LidarGisBridge.Algorithms.Eaarl.Surface;

/// <summary>A first-surface point before it is rounded.</summary>
internal readonly record struct SurfacePoint(
    Point3 Position, double GpsTime, int Raster, ushort Pulse, byte Channel, byte Intensity);

/// <summary>The points of one range of rasters, in pooled memory, and the count of what gave none.</summary>
internal sealed class SurfacePoints(RasterRange range, int capacity) : IDisposable
{
    private readonly PooledArray<SurfacePoint> buffer = new(capacity);
    private int count;

    /// <summary>Tells the range from all others of the flight.</summary>
    public int Key => range.First;

    public PulseCounts Counts { get; } = new();

    public ReadOnlySpan<SurfacePoint> Span => buffer.Span[..count];

    public void Add(in SurfacePoint point) => buffer.Span[count++] = point;

    /// <summary>Keeps the points at the places that pass, and returns how many were dropped.</summary>
    public int Keep(Func<int, bool> isKept)
    {
        Span<SurfacePoint> points = buffer.Span[..count];
        count = 0;
        for (int index = 0; index < points.Length; index++)
        {
            if (isKept(index))
            {
                points[count++] = points[index];
            }
        }

        return points.Length - count;
    }

    public void Dispose() => buffer.Dispose();
}
