using System.Runtime.CompilerServices;
using LidarGisBridge.Algorithms.Classification.Stages;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Classification.BareEarth;

/// <summary>
/// The recommended ground filter. It makes a mesh of the lowest points of the <see cref="GroundCells"/>, and takes the
/// points close to that for ground. Lengths in this folder are in metres, and docs/accuracy.md tells the method.
/// </summary>
/// <param name="widestBuilding">In metres.</param>
internal sealed class BareEarthFilter(double widestBuilding, double metresPerLength, double metresPerHeight)
    : GroundFilter
{
    /// <summary>The scatter of a scanner's heights on hard ground, from the lowest to the highest in a cell.</summary>
    private const float Scatter = 0.12f;

    /// <summary>The relief that the mesh misses when a cell has one point: on level land, and more for a slope of 1.
    /// </summary>
    private const float LevelRelief = 0.35f;
    private const float SlopeRelief = 1.3f;

    /// <summary>The share of that relief which is allowed under plants.</summary>
    private const float ReliefUnderPlants = 0.3f;

    /// <summary>A point below the mesh is no plant, so it is ground down to this depth.</summary>
    private const float Depth = 0.5f;

    /// <summary>The mesh rises by no more than this within a cell, besides the slope of the land.</summary>
    private const float CellRelief = 0.5f;

    public override double Reach => Math.Max(widestBuilding, 2 * RaisedObjects.LargestFineRadius) / metresPerLength;

    public override int BytesPerPoint => 30;

    public override double FinestCell => 0.5 / metresPerLength;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Find(PointSet candidates, Bounds cloud, Span<bool> isGround, CancellationToken cancellation)
    {
        using var lowest = new LowestPoints(candidates, metresPerLength, metresPerHeight);
        using var ground = new GroundCells(lowest, widestBuilding, cancellation);
        using GroundMesh mesh = ground.Triangulate(cancellation);
        using Sheet tolerances = TolerancesIn(ground.Surroundings);
        using Sheet ceilings = CeilingsOver(lowest, mesh, tolerances, ground.Surroundings.Slopes);
        using var buffer = new PooledArray<int>(candidates.Count);
        ReadOnlySpan<int> low = buffer.Span[..ListBelow(lowest, ceilings, buffer.Span)];
        using PooledArray<double> heights = HeightsOf(low, lowest, mesh);
        for (int rank = 0; rank < low.Length; rank++)
        {
            (int point, int cell) = (low[rank], lowest.CellOfPoint[low[rank]]);
            double height = mesh.HasTriangles ? heights[rank] : lowest.PositionOf(point).Z - ground.Seeds.Cells[cell];
            float tolerance = tolerances.Cells[cell];
            isGround[point] = height <= tolerance & height > -float.MaxNative(tolerance, Depth);
        }
    }

    /// <summary>Lists the points that are no higher than the ceiling of their cell, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int ListBelow(LowestPoints lowest, Sheet ceilings, Span<int> points)
    {
        ReadOnlySpan<int> cells = lowest.CellOfPoint;
        ReadOnlySpan<int> z = lowest.Points.Columns.Z;
        ReadOnlySpan<float> limits = ceilings.Cells;
        int count = 0;
        for (int point = 0; point < cells.Length; point++)
        {
            points[count] = point;
            count += lowest.ElevationOf(z[point]) <= limits[cells[point]] ? 1 : 0;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Sheet TolerancesIn(Surroundings surroundings)
    {
        Sheet tolerances = surroundings.Between(1, ReliefUnderPlants);
        Span<float> cells = tolerances.Cells;
        ReadOnlySpan<float> slopes = surroundings.Slopes.Cells;
        ReadOnlySpan<float> sparseness = surroundings.Sparseness.Cells;
        for (int cell = 0; cell < cells.Length; cell++)
        {
            cells[cell] = Scatter + cells[cell] * sparseness[cell] * (LevelRelief + SlopeRelief * slopes[cell]);
        }

        return tolerances;
    }

    /// <summary>Above these elevations a cell has no ground. They spare most points the search in the mesh.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Sheet CeilingsOver(LowestPoints lowest, GroundMesh mesh, Sheet tolerances, Sheet slopes)
    {
        Sheet ceilings = lowest.Elevations.Copy();
        Span<float> cells = ceilings.Cells;
        using var buffer = new PooledArray<int>(cells.Length);
        using PooledArray<double> heights = HeightsOf(buffer.Span[..lowest.ListInto(buffer.Span)], lowest, mesh);
        for (int rank = 0; rank < heights.Length; rank++)
        {
            int cell = lowest.CellOfPoint[buffer[rank]];
            cells[cell] += tolerances.Cells[cell] + CellRelief + 2 * slopes.Cells[cell] - (float)heights[rank];
        }

        return ceilings;
    }

    /// <summary>Returns the heights of some points above the mesh, or 0 if it has no triangle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static PooledArray<double> HeightsOf(ReadOnlySpan<int> points, LowestPoints lowest, GroundMesh mesh)
    {
        const int SliceLength = 512;
        var heights = new PooledArray<double>(points.Length);
        heights.Span.Clear();
        Span<Point3> positions = stackalloc Point3[SliceLength];
        for (int first = 0; first < points.Length && mesh.HasTriangles; first += SliceLength)
        {
            int length = Math.Min(SliceLength, points.Length - first);
            for (int rank = 0; rank < length; rank++)
            {
                positions[rank] = lowest.PositionOf(points[first + rank]);
            }

            mesh.HeightsOf(positions[..length], heights.Span[first..]);
        }

        return heights;
    }
}
