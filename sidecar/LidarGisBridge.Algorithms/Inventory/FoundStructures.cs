using System.Runtime.CompilerServices;
using LidarGisBridge.Algorithms.Classification.Stages;
using LidarGisBridge.Algorithms.Classification.Structures;
using LidarGisBridge.Algorithms.Terrain.Stages;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Inventory;

/// <summary>
/// Normalised points with the classes of the buildings, wires and towers among them. The screens see all points, but
/// the search sees only those around the places that they suspect, so a forest costs little.
/// </summary>
internal sealed class FoundStructures : BufferedStage
{
    /// <summary>In metres, as all lengths here. No point further than this from a suspect place changes its class.
    /// </summary>
    private const double SuspectRadius = 10;

    /// <summary>The search takes the suspect places in squares of this side, which bounds its memory.</summary>
    private const double SquareSide = 250;

    private const string Elevation = HeightsAboveGround.ElevationAttribute;

    private static readonly ColumnSet Columns =
        new(PointFields.XYZ | PointFields.Returns | PointFields.Classification | PointFields.Id, Elevation);

    public FoundStructures(PointStage heights)
        : base(heights, (SuspectRadius + WireScreen.Reach) / heights.Crs.UnitLength, Columns) =>
        Sets(PointFields.Classification);

    protected override void Set(Chunk chunk, PointSet around, ReadOnlySpan<int> places, PointSet result)
    {
        Box wanted = new SiteOfPoints(result, Crs, Elevation).Bounds;
        IEnumerable<Point3> suspects =
            Suspects(around).Where(place => wanted.Expand(SuspectRadius + 1).Contains(place.X, place.Y));
        foreach (IEnumerable<Point3> square in suspects
            .GroupBy(place => (Math.Floor(place.X / SquareSide), Math.Floor(place.Y / SquareSide))))
        {
            Search(chunk, [.. square], around, result);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<Point3> Suspects(PointSet points)
    {
        var site = new SiteOfPoints(points, Crs, Elevation);
        using var extremes = new CellExtremes(site.Bounds, site.PositionOf);
        ReadOnlySpan<byte> classes = points.Columns.Classification;
        ReadOnlySpan<int> z = points.Columns.Z;
        float step = (float)(Lattice.Z.Scale * Crs.VerticalUnitLength);
        for (int index = 0; index < z.Length; index++)
        {
            // What the files call a structure need not be searched for.
            float height = WithoutStructures.IsStructure(classes[index]) ? 0 : z[index] * step;
            extremes.Add(extremes.Cells.IndexOf(site.PlanPositionOf(index)), index, height);
        }

        return [.. RoofScreen.Suspects(extremes), .. WireScreen.Suspects(extremes)];
    }

    private void Search(Chunk chunk, Point3[] suspects, PointSet around, PointSet result)
    {
        const double Reach = SuspectRadius + StructureSearch.Reach;
        Box box = Box.Around([.. suspects.Select(place => (1 / Crs.UnitLength * place).Plan)])
            .Expand(Reach / Crs.UnitLength)
            .Intersect(result.Region.Expand(StructureSearch.Reach / Crs.UnitLength));
        using Chunk scratch = chunk.NewScratchChunk();
        PointSet source = around.Region.Contains(box) ? around : scratch.Read(Source!, box);
        using PointSet points = source.Within(box, Columns);
        var near = new SiteOfPoints(points, Crs, Elevation);
        Site site = near.Select(
            [.. Enumerable.Range(0, points.Count)], index => points.Columns.Z[index] * Lattice.Z.Scale);
        StructureSearch.Mark(site, chunk.Cancellation);

        var zone = new Zone(site.Bounds, suspects, SuspectRadius);
        Span<byte> classes = result.Columns.Classification;
        foreach (int point in site.Where(point => site.Classes[point] != 0 && zone.Holds(site.Positions[point])))
        {
            if (result.Columns.Id.BinarySearch(points.Columns.Id[point]) is >= 0 and var index
                && classes[index] is not (PointClasses.Ground or PointClasses.Water)
                && !WithoutStructures.IsStructure(classes[index]))
            {
                classes[index] = site.Classes[point];
            }
        }
    }
}
