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
        private readonly List<Point3> offsets = [];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Describe(
            ReadOnlySpan<Point3> positions, ReadOnlySpan<SpatialNeighbour> neighbours, Span<double> values)
        {
            offsets.Clear();
            foreach (SpatialNeighbour neighbour in neighbours)
            {
                offsets.Add(step * (positions[neighbour.Index] - positions[neighbours[0].Index]));
            }

            var axes = PrincipalAxes.Of(CollectionsMarshal.AsSpan(offsets));
            for (int index = 0; index < values.Length; index++)
            {
                values[index] = measures[index].Value(axes);
            }
        }

        public void Dispose()
        {
        }
    }
}
