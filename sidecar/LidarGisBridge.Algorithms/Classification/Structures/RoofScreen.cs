using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>
/// A cheap test for roofs. Pulses end on a roof, also under a tree, so the lowest points of its cells lie on a plane
/// above the ground.
/// </summary>
internal static class RoofScreen
{
    /// <summary>How far from a suspect place the points lie that decide on it.</summary>
    public const double Reach = 5;

    private const int LeastOfNine = 7;
    private const double MostRoughness = 0.07;
    private const int LeastFlatCells = 2;

    /// <summary>Returns places that are probably on a roof.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<Point3> Suspects(CellExtremes extremes)
    {
        using PooledArray<float> buffer = extremes.BottomHeights();
        ReadOnlySpan<float> heights = buffer.Span;
        int[] nine = extremes.Cells.Disc(1.5);
        HashSet<int> flat = [];
        for (int cell = 0; cell < heights.Length; cell++)
        {
            if (heights[cell] > SurfacePatches.LowestHeight && IsFlat(extremes, heights, cell, nine))
            {
                flat.Add(cell);
            }
        }

        int[] around = extremes.Cells.Disc(2.5);
        return
        [
            .. flat.Where(cell => around.Count(step => flat.Contains(cell + step)) >= LeastFlatCells)
                .Select(extremes.BottomOf),
        ];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsFlat(CellExtremes extremes, ReadOnlySpan<float> heights, int cell, int[] nine)
    {
        const float GreatestRise = 2.5f;
        Span<int> raised = stackalloc int[9];
        int count = 0;
        foreach (int step in nine)
        {
            float height = heights[cell + step];
            raised[count] = cell + step;
            count += height > SurfacePatches.LowestHeight & Math.Abs(height - heights[cell]) < GreatestRise ? 1 : 0;
        }

        if (count < LeastOfNine)
        {
            return false;
        }

        Span<Point3> points = stackalloc Point3[count];
        for (int index = 0; index < count; index++)
        {
            points[index] = extremes.BottomOf(raised[index]);
        }

        return SquaredResidual(points) < MostRoughness * MostRoughness * (count - 1);
    }

    /// <summary>Returns the sum of squared distances from the plane that predicts Z best.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double SquaredResidual(ReadOnlySpan<Point3> points)
    {
        (Point3 sum, Point3 byX, Point3 byY, double zz) = (default, default, default, 0);
        foreach (Point3 point in points)
        {
            Point3 offset = point - points[0];
            (sum, byX, byY) = (sum + offset, byX + offset.X * offset, byY + offset.Y * offset);
            zz += offset.Z * offset.Z;
        }

        Point3 mean = 1.0 / points.Length * sum;
        (byX, byY, zz) = (byX - sum.X * mean, byY - sum.Y * mean, zz - sum.Z * mean.Z);
        double determinant = byX.X * byY.Y - byX.Y * byX.Y;
        double east = (byX.Z * byY.Y - byY.Z * byX.Y) / determinant;
        double north = (byY.Z * byX.X - byX.Z * byX.Y) / determinant;
        return (zz - east * byX.Z - north * byY.Z) / (1 + east * east + north * north);
    }
}
