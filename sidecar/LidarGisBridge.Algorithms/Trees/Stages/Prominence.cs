using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <summary>
/// The automatic choice of tree tops. A small window finds every peak, branches included. A peak is then dropped if one
/// can walk from it to a higher point, from point to point. Steps grow with the tree's height and with the distance
/// between pulses there, so gaps in the sampling are no valleys. The walk may go downhill only where much of the
/// surroundings is level with the peak, as on the boughs of a broad crown and not among spires.
/// </summary>
/// <param name="Metre">In the units of X and Y.</param>
/// <param name="MetreUp">In the units of Z.</param>
internal sealed record Prominence(double Metre, double MetreUp)
{
    public const string Description =
        "Automatic: peaks with no higher point within 0.5 m plus 2.5 % of their height plus 0.6 "
        + "pulse spacings, nor beyond a shallow dip in a level canopy";

    public double Window => 1.5 * Metre;

    /// <summary>No walk goes further.</summary>
    public double Reach => 5 * Metre;

    /// <summary>A peak's summit is what lies within this and is level with it.</summary>
    public double SummitReach => 3.5 * Metre;

    /// <summary>Points this near to a peak's height are level with it.</summary>
    public double LevelBand => 2 * MetreUp;

    /// <summary>Pulses are counted within this distance, which is mostly crown.</summary>
    public double CountingRadius => 2.5 * Metre;

    public double LongestStep(double height, double pulseSpacing) =>
        Math.Max(Metre * (0.5 + 0.025 * height / MetreUp) + 0.6 * pulseSpacing, 1.5 * pulseSpacing);

    /// <param name="summitRadius">Of a circle with the summit's area.</param>
    public double DeepestDip(double summitRadius, double step) =>
        MetreUp * Math.Clamp((0.55 * summitRadius + 0.85 * step) / Metre - 1.75, 0, 2);
}

/// <summary>Applies <see cref="Prominence"/> to points in memory.</summary>
internal sealed class ProminenceTest(Prominence rules, PointSet points, PooledArray<double> heights, PeakSearch search)
{
    private readonly double step = points.Lattice.X.Scale;
    private readonly List<int> near = [];
    private readonly List<(Point2 Place, bool IsHigher)> stones = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool StandsOut(int peak)
    {
        double height = heights.Span[peak];
        double spacing = rules.CountingRadius
            * Math.Sqrt(Math.PI / Math.Max(1, CountPulses(peak, rules.CountingRadius, double.PositiveInfinity)));
        double longestStep = rules.LongestStep(height, spacing);
        double stride = Math.Pow(longestStep / step, 2);
        double summitRadius = spacing * Math.Sqrt(CountPulses(peak, rules.SummitReach, rules.LevelBand) / Math.PI);
        GatherStones(peak, height - rules.DeepestDip(summitRadius, longestStep));

        // The stones that have been reached move to the front.
        Span<(Point2 Place, bool IsHigher)> all = CollectionsMarshal.AsSpan(stones);
        for (int from = 0, reached = 1; from < reached; from++)
        {
            for (int next = reached; next < all.Length; next++)
            {
                if (all[next].Place.SquaredDistanceTo(all[from].Place) <= stride)
                {
                    if (all[next].IsHigher)
                    {
                        return false;
                    }

                    (all[next], all[reached]) = (all[reached], all[next]);
                    reached++;
                }
            }
        }

        return true;
    }

    /// <summary>
    /// First returns near a peak, in plan and in height. Where returns are not numbered, all points count.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int CountPulses(int peak, double distance, double band)
    {
        ReadOnlySpan<int> x = points.Columns.X;
        ReadOnlySpan<int> y = points.Columns.Y;
        ReadOnlySpan<double> z = heights.Span;
        ReadOnlySpan<byte> returns = points.Columns.Has(PointFields.Returns) ? points.Columns.Returns : [];
        (Point2 center, double radius, int count) = (new Point2(x[peak], y[peak]), distance / step, 0);
        search.FindNear(peak, radius, z[peak] - band, near);
        foreach (int other in CollectionsMarshal.AsSpan(near))
        {
            bool isFirst = returns.IsEmpty || (returns[other] & 15) <= 1;
            bool isNear = new Point2(x[other], y[other]).SquaredDistanceTo(center) <= radius * radius;
            count += isFirst & isNear & Math.Abs(z[other] - z[peak]) <= band ? 1 : 0;
        }

        return count;
    }

    /// <summary>
    /// The peak, then the points that a walk may use. Of equally high ones the earlier counts as higher.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GatherStones(int peak, double lowest)
    {
        double reach = rules.Reach / step;
        search.FindNear(peak, reach, lowest, near);
        ReadOnlySpan<int> x = points.Columns.X;
        ReadOnlySpan<int> y = points.Columns.Y;
        ReadOnlySpan<double> z = heights.Span;
        var center = new Point2(x[peak], y[peak]);
        stones.Clear();
        stones.Add((center, false));
        foreach (int other in CollectionsMarshal.AsSpan(near))
        {
            var place = new Point2(x[other], y[other]);
            if (z[other] >= lowest && place.SquaredDistanceTo(center) <= reach * reach)
            {
                stones.Add((place, z[other] > z[peak] || (z[other] == z[peak] && other < peak)));
            }
        }
    }
}
