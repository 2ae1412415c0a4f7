using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Classification.BareEarth;

/// <summary>
/// Finds cells that lie below nearly all others around them. They are compared with the lowest of those and not with
/// their mean, since under a closed canopy all true ground is far below the mean.
/// </summary>
internal static class LowNoise
{
    private const float Depth = 1.5f;
    private const int Radius = 7;

    /// <summary>False echoes come in small clusters. Ground has this many other cells near its level.</summary>
    private const int LeastSupport = 4;

    /// <summary>Fewer cells than this above a cell do not show where the ground is.</summary>
    private const int LeastAbove = 8;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<int> Find(Sheet heights)
    {
        List<int> found = [];
        for (int row = 0; row < heights.Height; row++)
        {
            ReadOnlySpan<float> line = heights.Row(row);
            for (int column = 0; column < line.Length; column++)
            {
                // The adjoining cells are nearly always support enough.
                if (!float.IsNaN(line[column])
                    && Count(heights, column, row, 1).Level < LeastSupport
                    && Count(heights, column, row, Radius) is var (level, above)
                    && level < LeastSupport
                    && above >= LeastAbove)
                {
                    found.Add(row * line.Length + column);
                }
            }
        }

        return found;
    }

    /// <summary>Counts the other cells of a square that are, and are not, far above its centre.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int Level, int Above) Count(Sheet heights, int column, int row, int radius)
    {
        float limit = heights[column, row] + Depth;
        Range columns = Math.Max(0, column - radius)..Math.Min(heights.Width, column + radius + 1);
        (int level, int above, int last) = (-1, 0, Math.Min(heights.Height - 1, row + radius));
        for (int other = Math.Max(0, row - radius); other <= last && level < LeastSupport; other++)
        {
            foreach (float height in heights.Row(other)[columns])
            {
                level += height < limit ? 1 : 0;
                above += height >= limit ? 1 : 0;
            }
        }

        return (level, above);
    }
}
