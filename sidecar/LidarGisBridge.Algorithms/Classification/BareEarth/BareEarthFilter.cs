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
        ReadOnlySpan<int> cells = lowest.CellOfPoint;
        ReadOnlySpan<int> z = candidates.Columns.Z;
        using Sheet ceilings = CeilingsOver(lowest, mesh, tolerances, ground.Surroundings.Slopes);
        for (int point = 0; point < cells.Length; point++)
        {
            int cell = cells[point];
            if (lowest.ElevationOf(z[point]) <= ceilings.Cells[cell])
            {
                Point3 position = lowest.PositionOf(point);
                double height = mesh.HasTriangles ? HeightAbove(mesh, position) : position.Z - ground.Seeds.Cells[cell];
                isGround[point] = height <= tolerances.Cells[cell] && height > -Math.Max(tolerances.Cells[cell], Depth);
            }
        }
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
        for (int cell = 0; cell < cells.Length; cell++)
        {
            double height = mesh.HasTriangles && !float.IsNaN(cells[cell]) ? HeightAbove(mesh, lowest.In(cell)) : 0;
            cells[cell] += tolerances.Cells[cell] + CellRelief + 2 * slopes.Cells[cell] - (float)height;
        }

        return ceilings;
    }

    /// <summary>Beyond its rim the mesh keeps its slope, or failing that its level.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double HeightAbove(GroundMesh mesh, Point3 point)
    {
        Offset offset = mesh.Measure(point);
        double height = double.IsNaN(offset.Height) ? -mesh.MeasureMirrored(point, offset).Height : offset.Height;
        return double.IsNaN(height) ? point.Z - offset.Corner.Z : height;
    }
}
