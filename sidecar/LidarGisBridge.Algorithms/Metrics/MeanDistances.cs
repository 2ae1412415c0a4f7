using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Metrics;

/// <summary>Sets an attribute to each point's mean distance to the nearest others.</summary>
internal sealed class MeanDistances : NeighbourStage
{
    private readonly double step;

    /// <summary>For other stages only: the distances are in steps of the lattice, and are not written.</summary>
    /// <param name="count">It includes the point itself.</param>
    public MeanDistances(PointStage points, int count, string name)
        : base(points, new Neighbourhood(count), ColumnSet.None, [name]) => step = 1;

    /// <param name="count">It includes the point itself.</param>
    public MeanDistances(PointStage points, int count, ExtraAttribute attribute)
        : this(points, count, attribute.Name)
    {
        step = Lattice.X.Scale;
        Adds(attribute);
    }

    protected override INeighbourDescriber Begin(PointSet neighbours) => new Describer(step);

    private sealed class Describer(double step) : INeighbourDescriber
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Describe(
            ReadOnlySpan<Point3> positions, ReadOnlySpan<SpatialNeighbour> neighbours, Span<double> values)
        {
            double sum = 0;
            foreach (SpatialNeighbour neighbour in neighbours)
            {
                sum += Math.Sqrt(neighbour.SquaredDistance);
            }

            values[0] = step * sum / Math.Max(1, neighbours.Length - 1);
        }

        public void Dispose()
        {
        }
    }
}
