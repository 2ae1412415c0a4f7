using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Engine.Templates;

/// <summary>The search for the neighbours of some points of a result, among the points that have been read.</summary>
internal abstract partial class NeighbourStage
{
    private readonly record struct Heights(double Low, double High)
    {
        public static Heights All => new(double.NegativeInfinity, double.PositiveInfinity);
    }

    /// <param name="Reach">No neighbour of the query is further than this many steps.</param>
    private readonly record struct OpenQuery(int Query, Point3 Position, double Reach);

    private sealed class Batch(NeighbourStage stage, Chunk chunk, PointSet result)
    {
        /// <summary>Sets the results that are final, given all points in a box, and returns the others.</summary>
        /// <param name="queries">Ascending places in the result, of points that are among those given.</param>
        public List<OpenQuery> Run(PointSet points, ReadOnlySpan<int> queries, Box read, Heights heights)
        {
            bool takesAll = heights == Heights.All && stage.neighbourhood.Condition is null;
            using PointSet chosen = takesAll ? points.View() : Narrow(points, heights);
            using PooledArray<Point3> positions = chosen.InSpace();
            using PooledArray<int> queryOfPoint = Match(chosen.Columns.Id, queries);
            using var search = new SpatialSearch(positions.Span);
            using INeighbourDescriber describer = stage.Begin(chosen);
            var receiver = new Receiver(stage, result, describer, positions, queryOfPoint)
            {
                Read = read,
                Cancellation = chunk.Cancellation,
            };
            search.FindAroundEach(stage.neighbourhood.Most, receiver.SquaredLimit, receiver);
            receiver.Store();
            return receiver.Open;
        }

        /// <summary>Returns the query of each point, or -1. Both lists are in the order of their ids.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private PooledArray<int> Match(ReadOnlySpan<long> ids, ReadOnlySpan<int> queries)
        {
            var queryOfPoint = new PooledArray<int>(ids.Length);
            Span<int> matched = queryOfPoint.Span;
            ReadOnlySpan<long> queryIds = result.Columns.Id;
            for (int point = 0, next = 0; point < ids.Length; point++)
            {
                bool isQuery = next < queries.Length && queryIds[queries[next]] == ids[point];
                matched[point] = isQuery ? queries[next++] : -1;
            }

            return queryOfPoint;
        }

        private PointSet Narrow(PointSet points, Heights heights)
        {
            using var buffer = new PooledArray<int>(points.Count);
            Span<int> kept = buffer.Span;
            ReadOnlySpan<int> z = points.Columns.Z;
            (double stretch, int count) = (points.Lattice.Z.Scale / points.Lattice.X.Scale, 0);
            foreach (int index in kept[..stage.Choose(points, kept)])
            {
                kept[count] = index;
                count += z[index] * stretch >= heights.Low && z[index] * stretch <= heights.High ? 1 : 0;
            }

            return points.Select(kept[..count], stage.columns);
        }
    }

    /// <summary>Has the neighbourhoods that are final described, and notes the others.</summary>
    private sealed class Receiver(
        NeighbourStage stage,
        PointSet result,
        INeighbourDescriber describer,
        PooledArray<Point3> positions,
        PooledArray<int> queryOfPoint) : INeighbourReceiver
    {
        private const int RowsAtOnce = 64;

        private readonly Box everything = stage.Lattice.ToSteps(stage.Bounds);
        private readonly PooledArray<double>[] targets = [.. stage.names.Select(result.AttributeArray)];
        private readonly double[] values = new double[RowsAtOnce * stage.names.Count];
        private readonly int[] queries = new int[RowsAtOnce];
        private int rowCount;

        public double SquaredLimit { get; } =
            (Math.Pow(stage.neighbourhood.Radius, 2) + 1e-8) / Math.Pow(stage.Lattice.X.Scale, 2);

        /// <summary>The box, in steps, of which no point is missing.</summary>
        public required Box Read { get; init; }

        public required CancellationToken Cancellation { get; init; }

        public List<OpenQuery> Open { get; } = [];

        public bool Wants(int index) => queryOfPoint[index] >= 0;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Receive(int index, in Point3 position, Span<SpatialNeighbour> nearest)
        {
            Cancellation.ThrowIfCancellationRequested();
            double squared = nearest.Length < stage.neighbourhood.Most ? SquaredLimit : nearest[^1].SquaredDistance;
            double free = double.MinNative(
                double.MinNative(position.X - Read.MinX, Read.MaxX - position.X),
                double.MinNative(position.Y - Read.MinY, Read.MaxY - position.Y));
            if ((free < 0 || free * free < squared)
                && !Read.Contains(Box.Around(position.Plan).Expand(Math.Sqrt(squared)).Intersect(everything)))
            {
                Open.Add(new OpenQuery(queryOfPoint[index], position, Math.Sqrt(squared)));
                return;
            }

            PutFirst(nearest, index);
            describer.Describe(positions.Span, nearest, values.AsSpan(rowCount * targets.Length, targets.Length));
            queries[rowCount++] = queryOfPoint[index];
            if (rowCount == RowsAtOnce)
            {
                Store();
            }
        }

        /// <summary>Moves the values that have been described to the result.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Store()
        {
            describer.Finish(values.AsSpan(0, rowCount * targets.Length));
            for (int column = 0; column < targets.Length; column++)
            {
                Span<double> target = targets[column].Span;
                for (int row = 0; row < rowCount; row++)
                {
                    target[queries[row]] = values[row * targets.Length + column];
                }
            }

            rowCount = 0;
        }

        /// <summary>Moves the point itself to the front. A search lists earlier copies of a point before it.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void PutFirst(Span<SpatialNeighbour> nearest, int own)
        {
            if (nearest[0].Index != own)
            {
                var self = new SpatialNeighbour(own, 0);
                int place = nearest.IndexOf(self) is >= 0 and var found ? found : nearest.Length - 1;
                nearest[..place].CopyTo(nearest[1..]);
                nearest[0] = self;
            }
        }
    }
}
