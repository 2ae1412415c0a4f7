using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Canopy.Stages;

/// <summary>The highest Z in each cell, to the millimetre.</summary>
internal sealed class HighestPoint(PointStage points, RasterGrid grid, double ringRadius = 0)
    : BinnedRaster(points, grid, "Z", PointFields.XYZ, ringRadius)
{
    private const int SliceLength = 1024;

    private readonly Point2[] offsets = RingOf(ringRadius);

    /// <summary>
    /// Ring points are computed, not stored. They fall on either side of a border as lidR's do, by their rounding.
    /// </summary>
    public override Grid Bins => offsets.Length > 1 ? Grid with { Slack = 0 } : Grid;

    public override CellMerge Merge => CellMerge.Highest;

    /// <summary>Eight offsets, anticlockwise from the east; for a radius of 0, one of nothing.</summary>
    public static Point2[] RingOf(double radius) => radius == 0
        ? [default]
        : [.. Enumerable.Range(0, 8)
            .Select(eighth => double.SinCosPi(eighth / 4.0))
            .Select(unit => new Point2(radius * unit.CosPi, radius * unit.SinPi))];

    public static double ToMillimetres(double height) => Math.Round(height * 1000) * 0.001;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Bin(PointSet points, CellAccumulator cells)
    {
        Span<double> x = stackalloc double[SliceLength];
        Span<double> y = stackalloc double[SliceLength];
        Span<double> z = stackalloc double[SliceLength];
        for (int first = 0; first < points.Count; first += SliceLength)
        {
            int length = Math.Min(SliceLength, points.Count - first);
            points.Read("X", first, x[..length]);
            points.Read("Y", first, y[..length]);
            points.Read("Z", first, z[..length]);
            foreach (ref Vector<double> heights in MemoryMarshal.Cast<double, Vector<double>>(z))
            {
                heights = Vector.Round(heights * 1000) * 0.001;
            }

            foreach ((double east, double north) in offsets)
            {
                cells.Add(x, y, z[..length], east, north);
            }
        }
    }
}
