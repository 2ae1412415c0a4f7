using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Metrics;

internal sealed record AxisMeasure(ExtraAttribute Attribute, Func<PrincipalAxes, double> Value);

/// <summary>Sets attributes from the principal axes of each point's neighbours.</summary>
internal sealed class LocalShapes : NeighbourStage
{
    private readonly AxisMeasure[] measures;

    public LocalShapes(PointStage points, Neighbourhood neighbourhood, AxisMeasure[] measures, double otherwise)
        : base(points, neighbourhood, ColumnSet.None, [.. measures.Select(measure => measure.Attribute.Name)])
    {
        (this.measures, Otherwise) = (measures, otherwise);
        Array.ForEach(measures, measure => Adds(measure.Attribute));
    }

    protected override double Otherwise { get; }

    protected override INeighbourDescriber Begin(PointSet neighbours) => new Describer(measures, Lattice.X.Scale);

    private sealed class Describer(AxisMeasure[] measures, double step) : INeighbourDescriber
    {
        private readonly List<Covariance> waiting = [];
        private readonly List<PrincipalAxes> results = [];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Describe(
            ReadOnlySpan<Point3> positions, ReadOnlySpan<SpatialNeighbour> neighbours, Span<double> values)
        {
            Moments moments = default;
            Point3 centre = positions[neighbours[0].Index];
            foreach (SpatialNeighbour neighbour in neighbours[1..])
            {
                moments.Add(positions[neighbour.Index] - centre);
            }

            waiting.Add(moments.ToCovariance(neighbours.Length, step));
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Finish(Span<double> values)
        {
            CollectionsMarshal.SetCount(results, waiting.Count);
            PrincipalAxes.Of(CollectionsMarshal.AsSpan(waiting), CollectionsMarshal.AsSpan(results));
            waiting.Clear();
            int next = 0;
            foreach (ref PrincipalAxes axes in CollectionsMarshal.AsSpan(results))
            {
                foreach (AxisMeasure measure in measures)
                {
                    values[next++] = measure.Value(axes);
                }
            }
        }

        public void Dispose()
        {
        }
    }
}
