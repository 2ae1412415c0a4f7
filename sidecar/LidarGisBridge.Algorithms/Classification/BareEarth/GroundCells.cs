using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.BareEarth;

/// <summary>Decides which cells have ground as their lowest point. The sheets hold elevations, or NaN.</summary>
internal sealed class GroundCells : IDisposable
{
    /// <summary>The second trend is free of most of the plants that lifted the first.</summary>
    private const int TrendRounds = 2;
    private const int TrendRadius = 2;

    private const float ConeSlopeInOpen = 0.2f;
    private const float ConeSlopeUnderPlants = 0.05f;

    /// <summary>These are angles of 17 and 7 degrees to the mesh.</summary>
    private const float RiseInOpen = 0.3f;
    private const float RiseUnderPlants = 0.125f;

    /// <summary>On open land an object of this radius may be a roof or a bridge, so it must fit better.</summary>
    private const float LeastRoofRadius = 4;
    private const float RiseOfRoofs = 0.045f;

    private readonly LowestPoints lowest;
    private readonly Sheet objectRadii;

    /// <summary>All cells but low noise.</summary>
    private readonly Sheet clean;

    /// <summary>Those of them that are no raised objects.</summary>
    private readonly Sheet floor;

    public GroundCells(LowestPoints lowest, double largestRadius, CancellationToken cancellation)
    {
        this.lowest = lowest;
        clean = lowest.Elevations.Copy();
        LowNoise.Find(clean).ForEach(cell => clean.Cells[cell] = float.NaN);
        objectRadii = RaisedObjects.RadiiIn(clean, largestRadius, cancellation);
        floor = Without(clean, objectRadii);
        Seeds = floor.Copy();
        Inpainting.Smoothly(Seeds);
        Surroundings = new Surroundings(lowest, floor, Seeds);

        using Sheet coneSlopes = Surroundings.Between(ConeSlopeInOpen, ConeSlopeUnderPlants);
        for (int round = 0; round < TrendRounds; round++)
        {
            ChooseSeeds(coneSlopes);
        }
    }

    public Surroundings Surroundings { get; }

    /// <summary>The cells that are ground beyond doubt.</summary>
    public Sheet Seeds { get; }

    /// <summary>Returns the mesh of the seeds and of the other cells that fit it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public GroundMesh Triangulate(CancellationToken cancellation)
    {
        int seedCount = Seeds.Cells.Length - Seeds.Cells.Count(float.NaN);
        using var seeds = new PooledArray<Point3>(seedCount);
        using var others = new PooledArray<Contender>(clean.Cells.Length - clean.Cells.Count(float.NaN) - seedCount);
        using Sheet rises = Surroundings.Between(RiseInOpen, RiseUnderPlants);
        using Sheet roofRises = Surroundings.Between(RiseOfRoofs, RiseUnderPlants);
        for (int cell = 0, seed = 0, other = 0; cell < clean.Cells.Length; cell++)
        {
            if (!float.IsNaN(Seeds.Cells[cell]))
            {
                seeds[seed++] = lowest.In(cell);
            }
            else if (!float.IsNaN(clean.Cells[cell]))
            {
                Sheet within = objectRadii.Cells[cell] >= LeastRoofRadius ? roofRises : rises;
                others[other++] = new Contender(lowest.In(cell), within.Cells[cell], rises.Cells[cell]);
            }
        }

        var mesh = new GroundMesh(seeds.Span, new Box(0, 0, lowest.Width, lowest.Height), cancellation);
        MeshGrowth.Grow(mesh, mesh.HasTriangles ? others.Span : [], cancellation);
        return mesh;
    }

    public void Dispose()
    {
        objectRadii.Dispose();
        clean.Dispose();
        floor.Dispose();
        Seeds.Dispose();
        Surroundings.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Sheet Without(Sheet elevations, Sheet objectRadii)
    {
        Sheet rest = elevations.Copy();
        Span<float> cells = rest.Cells;
        ReadOnlySpan<float> radii = objectRadii.Cells;
        for (int cell = 0; cell < cells.Length; cell++)
        {
            cells[cell] = radii[cell] > 0 ? float.NaN : cells[cell];
        }

        return rest;
    }

    /// <summary>Chooses the seeds afresh from the floor, by height above the trend of the seeds so far.</summary>
    private void ChooseSeeds(Sheet coneSlopes)
    {
        Inpainting.Smoothly(Seeds);
        using Sheet trend = Smoothing.Tent(Seeds, TrendRadius);
        using Sheet heights = HeightsAbove(trend);

        // On a slope, low noise shows only now: its elevation is that of true ground further down.
        foreach (int cell in LowNoise.Find(heights))
        {
            heights.Cells[cell] = floor.Cells[cell] = clean.Cells[cell] = float.NaN;
        }

        floor.Cells.CopyTo(Seeds.Cells);
        LowPlants.Remove(Seeds, heights, coneSlopes);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Sheet HeightsAbove(Sheet trend)
    {
        Sheet heights = floor.Copy();
        Span<float> cells = heights.Cells;
        for (int cell = 0; cell < cells.Length; cell++)
        {
            if (!float.IsNaN(cells[cell]))
            {
                (double x, double y, _) = lowest.In(cell);
                cells[cell] -= (float)trend.Bilinear(x - 0.5, y - 0.5);
            }
        }

        return heights;
    }
}
