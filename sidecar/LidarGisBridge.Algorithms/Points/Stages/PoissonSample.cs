using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Points.Stages;

/// <summary>
/// Keeps each point, by rank, that has no kept point within a distance in space. Cells take their turn in four phases,
/// and those of one phase do not touch (Wei 2008). So a choice reaches no further than four cells, and chunks agree.
/// </summary>
internal sealed class PoissonSample(PointStage points, double distance, Ranking ranking)
    : Thinning(points, Phases * DistancesPerCell * distance + points.Lattice.X.Scale, ranking.Reads | PointFields.XYZ)
{
    private const int Phases = 4;

    /// <summary>With smaller cells their pattern would show in the sample.</summary>
    private const double DistancesPerCell = 2;

    public override Needs Needs => base.Needs with { BytesPerPoint = 110 };

    protected override void Choose(PointSet around, Span<bool> isKept)
    {
        using var members = new Membership(around.Count);
        new Pixels(new Grid(DistancesPerCell * distance)).Assign(around, members);
        (SortKey Key, int Count)[] cells = members.Finish();
        using var sample = new Sample(around, ranking, Math.Pow(distance / Lattice.X.Scale, 2) * (1 - 1e-12));
        for (int phase = 0; phase < Phases; phase++)
        {
            int first = 0;
            foreach ((SortKey cell, int count) in cells)
            {
                if (2 * (cell.Major & 1) + (cell.Minor & 1) == phase)
                {
                    sample.Fill(cell, members.Positions.Slice(first, count), isKept);
                }

                first += count;
            }
        }
    }

    private sealed class Sample : IDisposable
    {
        private readonly PooledArray<Point3> positions;
        private readonly PooledArray<double> ranks;
        private readonly double squaredSteps;
        private readonly List<Point3> kept = [];
        private readonly Dictionary<SortKey, Range> keptInCell = [];
        private readonly List<Point3> near = [];
        private readonly List<(double Rank, int Point)> waiting = [];

        public Sample(PointSet points, Ranking ranking, double squaredSteps)
        {
            this.squaredSteps = squaredSteps;
            positions = points.InSpace();
            ranks = new PooledArray<double>(points.Count);
            ranking.Rank(points, ranks.Span);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Fill(SortKey cell, ReadOnlySpan<int> members, Span<bool> isKept)
        {
            GatherAround(cell);
            waiting.Clear();
            foreach (int point in members)
            {
                waiting.Add((ranks[point], point));
            }

            waiting.Sort();
            int first = kept.Count;
            foreach ((_, int point) in waiting)
            {
                isKept[point] = IsFree(positions[point]);
                if (isKept[point])
                {
                    near.Add(positions[point]);
                    kept.Add(positions[point]);
                }
            }

            keptInCell[cell] = first..kept.Count;
        }

        public void Dispose()
        {
            positions.Dispose();
            ranks.Dispose();
        }

        private void GatherAround(SortKey cell)
        {
            near.Clear();
            for (int other = 0; other < 9; other++)
            {
                var key = new SortKey(cell.Major + other / 3 - 1, cell.Minor + other % 3 - 1);
                near.AddRange(CollectionsMarshal.AsSpan(kept)[keptInCell.GetValueOrDefault(key)]);
            }
        }

        /// <summary>The cell's own points are the last and the most likely to be near, so it looks backwards.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private bool IsFree(Point3 position)
        {
            ReadOnlySpan<Point3> others = CollectionsMarshal.AsSpan(near);
            for (int index = others.Length - 1; index >= 0; index--)
            {
                if (others[index].SquaredDistanceTo(position) < squaredSteps)
                {
                    return false;
                }
            }

            return true;
        }
    }
}
