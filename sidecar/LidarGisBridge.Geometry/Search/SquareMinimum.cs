using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LidarGisBridge.Geometry.Search;

/// <summary>For every point, the least value among the points in a square centred on it, edges included.</summary>
/// <remarks>
/// Cut into blocks as large as the square, the plane meets it in four corners of blocks, which is van Herk's (1992)
/// filter for scattered points. One sweep answers all queries for one kind of corner from a staircase of the points
/// that can still be the least, so the cost does not grow with the square's area.
/// </remarks>
internal sealed class SquareMinimum
{
    private readonly long half;
    private readonly long side;
    private readonly List<Site>[] pointsByStrip;

    /// <summary>By the strip in which the square's south edge lies.</summary>
    private readonly List<Site>[] queriesByStrip;

    private readonly List<(long Key, int Value)> stairs = [];

    /// <param name="x">Ascending.</param>
    /// <param name="half">Half of the side.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SquareMinimum(ReadOnlySpan<int> x, ReadOnlySpan<int> y, long half)
    {
        (long south, long north) = (long.MaxValue, long.MinValue);
        foreach (int northing in y)
        {
            (south, north) = (Math.Min(south, northing), Math.Max(north, northing));
        }

        (this.half, side) = (half, 2 * half + 1);
        int strips = y.IsEmpty ? 0 : checked((int)((north - south + half) / side + 2));
        pointsByStrip = [.. Enumerable.Range(0, strips).Select(_ => new List<Site>())];
        queriesByStrip = [.. Enumerable.Range(0, strips).Select(_ => new List<Site>())];
        for (int index = 0; index < x.Length; index++)
        {
            var site = new Site(x[index] - (long)x[0] + half, y[index] - south + half, index);
            pointsByStrip[site.Y / side].Add(site);
            queriesByStrip[(site.Y - half) / side].Add(site);
        }
    }

    public void Apply(ReadOnlySpan<int> values, Span<int> least)
    {
        values.CopyTo(least);
        for (int strip = 0; strip + 1 < pointsByStrip.Length; strip++)
        {
            foreach (int eastwards in (ReadOnlySpan<int>)[1, -1])
            {
                Sweep(pointsByStrip[strip], queriesByStrip[strip], (eastwards, -1), values, least);
                Sweep(pointsByStrip[strip + 1], queriesByStrip[strip], (eastwards, 1), values, least);
            }
        }
    }

    /// <summary>Covers, of each square, the part in the block that holds its corner in the given direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep(
        List<Site> points, List<Site> queries, (int X, int Y) corner, ReadOnlySpan<int> values, Span<int> least)
    {
        (int next, long blockStart) = (0, long.MinValue / 2);
        for (int done = 0; done < queries.Count; done++)
        {
            Site query = queries[corner.X > 0 ? done : queries.Count - 1 - done];
            long edge = query.X + corner.X * half;
            if ((ulong)(edge - blockStart) >= (ulong)side)
            {
                blockStart = edge / side * side;
                stairs.Clear();
            }

            for (; next < points.Count; next++)
            {
                Site point = points[corner.X > 0 ? next : points.Count - 1 - next];
                if (corner.X * (point.X - edge) > 0)
                {
                    break;
                }

                if ((ulong)(point.X - blockStart) < (ulong)side)
                {
                    Add(corner.Y * point.Y, values[point.Index]);
                }
            }

            int reached = CountUpTo(corner.Y * query.Y + half);
            least[query.Index] = reached > 0
                ? Math.Min(least[query.Index], stairs[reached - 1].Value)
                : least[query.Index];
        }
    }

    /// <summary>Along the stairs keys rise and values fall.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(long key, int value)
    {
        int place = CountUpTo(key);
        if (place > 0 && stairs[place - 1].Value <= value)
        {
            return;
        }

        int end = place;
        while (end < stairs.Count && stairs[end].Value >= value)
        {
            end++;
        }

        stairs.RemoveRange(place, end - place);
        stairs.Insert(place, (key, value));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CountUpTo(long key)
    {
        ReadOnlySpan<(long Key, int)> steps = CollectionsMarshal.AsSpan(stairs);
        int count = 0;
        for (int length = steps.Length; length > 1; length -= length / 2)
        {
            count += steps[count + length / 2 - 1].Key <= key ? length / 2 : 0;
        }

        return count + (count < steps.Length && steps[count].Key <= key ? 1 : 0);
    }

    private readonly record struct Site(long X, long Y, int Index);
}
