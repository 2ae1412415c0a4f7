using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;

namespace LidarGisBridge.Geometry.Search;

/// <summary>For every point, the least value among the points in a square centred on it, edges included.</summary>
/// <remarks>
/// Cut into blocks as large as the square, the plane meets it in four corners of blocks, which is van Herk's (1992)
/// filter for scattered points. One sweep answers all queries for one kind of corner from a staircase of the points
/// that can still be the least, so the cost does not grow with the square's area.
/// </remarks>
internal sealed class SquareMinimum : IDisposable
{
    private readonly long half;
    private readonly long side;
    private readonly Strips points;

    /// <summary>By the strip in which the square's south edge lies.</summary>
    private readonly Strips queries;

    private readonly Staircase stairs = new();

    /// <param name="x">Ascending.</param>
    /// <param name="half">Half of the side.</param>
    public SquareMinimum(ReadOnlySpan<int> x, ReadOnlySpan<int> y, long half)
    {
        (this.half, side) = (half, 2 * half + 1);
        (long south, long north) = y.IsEmpty ? (0, 0) : (long.MaxValue, long.MinValue);
        foreach (int northing in y)
        {
            (south, north) = (Math.Min(south, northing), Math.Max(north, northing));
        }

        int stripCount = checked((int)((north - south + half) / side + 2));
        points = new Strips(x, y, south - half, side, stripCount);
        queries = new Strips(x, y, south, side, stripCount);
    }

    public void Apply(ReadOnlySpan<int> values, Span<int> least)
    {
        points.Load(values);
        queries.Load(values);
        for (int strip = 0; strip + 1 < points.Count; strip++)
        {
            foreach (int eastwards in (ReadOnlySpan<int>)[1, -1])
            {
                Sweep(points[strip], queries[strip], eastwards, northwards: -1);
                Sweep(points[strip + 1], queries[strip], eastwards, northwards: 1);
            }
        }

        queries.Store(least);
    }

    public void Dispose()
    {
        points.Dispose();
        queries.Dispose();
    }

    /// <summary>Covers, of each square, the part in the block that holds its corner in the given direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep(ReadOnlySpan<Site> sources, Span<Site> targets, int eastwards, int northwards)
    {
        int next = eastwards > 0 ? 0 : sources.Length - 1;
        long blockStart = long.MinValue / 2;
        for (int place = eastwards > 0 ? 0 : targets.Length - 1; (uint)place < targets.Length; place += eastwards)
        {
            ref Site query = ref targets[place];
            long edge = query.X + eastwards * half;
            if ((ulong)(edge - blockStart) >= (ulong)side)
            {
                blockStart = edge - (edge % side + side) % side;
                stairs.Clear();
            }

            for (; (uint)next < sources.Length && eastwards * (sources[next].X - edge) <= 0; next += eastwards)
            {
                if ((ulong)(sources[next].X - blockStart) < (ulong)side)
                {
                    stairs.Add((long)northwards * sources[next].Y, sources[next].Value);
                }
            }

            int found = stairs.LeastUpTo((long)northwards * query.Y + half);
            query.Value += (found - query.Value) * (found < query.Value ? 1 : 0);
        }
    }

    private record struct Site(int X, int Y, int Index, int Value);

    /// <summary>Points in strips from south to north, each still from west to east.</summary>
    private sealed class Strips : IDisposable
    {
        private readonly PooledArray<Site> sites;
        private readonly int[] starts;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Strips(ReadOnlySpan<int> x, ReadOnlySpan<int> y, long south, long height, int count)
        {
            sites = new PooledArray<Site>(x.Length);
            starts = new int[count + 1];
            foreach (int northing in y)
            {
                starts[(northing - south) / height + 1]++;
            }

            for (int strip = 0; strip < count; strip++)
            {
                starts[strip + 1] += starts[strip];
            }

            int[] next = [.. starts];
            for (int index = 0; index < x.Length; index++)
            {
                sites[next[(y[index] - south) / height]++] = new Site(x[index], y[index], index, 0);
            }
        }

        public int Count => starts.Length - 1;

        public Span<Site> this[int strip] => sites.Span[starts[strip]..starts[strip + 1]];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Load(ReadOnlySpan<int> values)
        {
            foreach (ref Site site in sites.Span)
            {
                site.Value = values[site.Index];
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Store(Span<int> values)
        {
            foreach (Site site in sites.Span)
            {
                values[site.Index] = site.Value;
            }
        }

        public void Dispose() => sites.Dispose();
    }
}
