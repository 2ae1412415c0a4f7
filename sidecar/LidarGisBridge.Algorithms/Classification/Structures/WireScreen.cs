using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>
/// A cheap test for wires. They are kept clear of trees, so their cells stand out above most cells around. Tips of
/// trees do that too, but they do not lie on one straight line in space.
/// </summary>
internal static class WireScreen
{
    /// <summary>How far from a suspect place the points lie that decide on it.</summary>
    public const double Reach = CellExtremes.Rim + 2;

    /// <summary>A cell stands out if this share of the cells two metres away is lower by the clearance.</summary>
    private const double LeastLowerShare = 0.6;
    private const float Clearance = 3.5f;

    private const int LeastOnLine = 5;
    private const int LeastOnBundle = 8;
    private const double ShortestLine = 8;
    private const int LeastVotes = 4;

    /// <summary>Nearer cells may be of the same tree, and show a direction only roughly.</summary>
    private const double NearestVoter = 2.5;

    /// <summary>Returns places that are probably on a wire.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<Point3> Suspects(CellExtremes extremes)
    {
        using PooledArray<float> heights = extremes.TopHeights();
        using var before = new PooledArray<int>(heights.Length + 1);
        List<int> cells = Prominent(extremes.Cells, heights.Span, before.Span);
        Point3[] tops = [.. cells.Select(extremes.TopOf)];

        const int Radius = (int)CellExtremes.Rim - 1;
        Span<Point3> near = stackalloc Point3[(2 * Radius + 1) * (2 * Radius + 1)];
        List<Point3> suspects = [];
        for (int index = 0; index < tops.Length; index++)
        {
            int count = 0;
            for (int row = -Radius; row <= Radius; row++)
            {
                int middle = cells[index] + row * extremes.Cells.Width;
                for (int other = before[middle - Radius], end = before[middle + Radius + 1]; other < end; other++)
                {
                    near[count] = tops[other];
                    count += Stretch.CanJoin(tops[index], tops[other]) ? 1 : 0;
                }
            }

            if (count >= LeastOnLine && HasCommonDirection(tops[index], near[..count])
                && Stretch.Through(tops[index], near[..count], LeastOnLine) is { } stretch
                && IsClear(extremes, heights.Span, cells[index], stretch))
            {
                suspects.Add(tops[index]);
            }
        }

        return suspects;
    }

    /// <summary>Lists the cells that stand out, and sets for every cell how many of them come before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<int> Prominent(PlanCells cells, ReadOnlySpan<float> heights, Span<int> before)
    {
        int[] ring = [.. cells.Disc(2.3).Except(cells.Disc(1.5))];
        List<int> prominent = [];
        for (int cell = 0; cell < heights.Length; cell++)
        {
            before[cell] = prominent.Count;
            if (heights[cell] > Wires.LowestWire)
            {
                (float level, int lower, int higher) = (heights[cell] - Clearance, 0, 0);
                foreach (int step in ring)
                {
                    lower += heights[cell + step] < level ? 1 : 0;
                    higher += heights[cell + step] >= level ? 1 : 0;
                }

                if (lower >= LeastLowerShare * (lower + higher))
                {
                    prominent.Add(cell);
                }
            }
        }

        before[heights.Length] = prominent.Count;
        return prominent;
    }

    /// <summary>
    /// A coarse vote on azimuth and slope (Duda and Hart 1972), which spares most tips of trees the fit of a line.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool HasCommonDirection(Point3 position, ReadOnlySpan<Point3> others)
    {
        const int Azimuths = 16;
        const int Slopes = 16;
        Span<byte> votes = stackalloc byte[(Azimuths + 1) * Slopes];
        int most = 0;
        foreach (Point3 other in others)
        {
            // The sum of the sides stands in for the distance, and their ratio for the angle. Opposite points agree.
            (double east, double north, double up) = other - position;
            double scale = Math.CopySign(1, north) / (Math.Abs(east) + Math.Abs(north) + 1e-9);
            int azimuth = double.ConvertToIntegerNative<int>((east * scale + 1) * (Azimuths / 2) + 0.5) % Azimuths;
            int slope = double.ConvertToIntegerNative<int>((up * scale + 1) * (Slopes / 2) + 0.5);
            votes[azimuth * Slopes + slope] += (byte)(Math.Abs(scale) * NearestVoter < 1 ? 1 : 0);
            most = Math.Max(most, votes[azimuth * Slopes + slope]);
        }

        return most >= LeastVotes;
    }

    /// <summary>Whether twice as many tops are on a stretch as beside it, and they span enough of it.</summary>
    private static bool IsClear(CellExtremes extremes, ReadOnlySpan<float> heights, int cell, Stretch stretch)
    {
        (int on, int near, double first, double last) = (0, 0, 0, 0);
        foreach (int step in extremes.Cells.Disc(CellExtremes.Rim))
        {
            if (heights[cell + step] > 0 && extremes.TopOf(cell + step) is var top
                && stretch.Passes(top, Stretch.Surroundings))
            {
                near++;
                if (stretch.Passes(top, stretch.Radius + 0.1))
                {
                    on++;
                    (first, last) = (Math.Min(first, stretch.Along(top)), Math.Max(last, stretch.Along(top)));
                }
            }
        }

        return on >= Math.Max(2 * (near - on), stretch.IsBundle ? LeastOnBundle : LeastOnLine)
            && last - first >= ShortestLine;
    }
}
