using System.Runtime.CompilerServices;
using LidarGisBridge.Algorithms.Classification.Stages;
using LidarGisBridge.Algorithms.Classification.Structures;
using LidarGisBridge.Algorithms.Terrain.Stages;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Inventory;

/// <summary>
/// Normalised points with the classes of the buildings, wires and towers among them. The screens see all points, but
/// the search sees only those around the places that they suspect, so a forest costs little.
/// </summary>
internal sealed class FoundStructures : PointStage
{
    /// <summary>
    /// The buffer, in metres as all lengths here. What a screen does not need of it is the distance from a suspect
    /// place within which points can change their class.
    /// </summary>
    private const double Buffer = 24;

    /// <summary>
    /// A wire gives a row of suspect places. One with no other this near is a chance line through the tips of trees.
    /// </summary>
    private const double RowSpacing = 4;

    /// <summary>The search takes the suspect places in squares of this side, which bounds its memory.</summary>
    private const double SquareSide = 250;

    private const string Elevation = HeightsAboveGround.ElevationAttribute;

    private static readonly ColumnSet Columns =
        new(PointFields.XYZ | PointFields.Returns | PointFields.Classification | PointFields.Id, Elevation);

    public FoundStructures(PointStage heights)
        : base(heights)
    {
        Reads(heights, Buffer / Crs.UnitLength, Columns);
        Sets(PointFields.Classification);
    }

    public override Needs Needs => base.Needs with { FinestCell = 1 / Crs.UnitLength };

    /// <summary>
    /// The points of the buffer stay in the result, beyond its region and with classes that are not final. Leaving them
    /// out would take a copy of all others, and the inventory's stages look no further than they declare.
    /// </summary>
    public override PointSet Compute(Chunk chunk, Box region)
    {
        PointSet around = chunk.Read(Source!, region.Expand(Buffer / Crs.UnitLength));
        PointSet result = around.View();
        result.Region = region;
        if (around.Count == 0)
        {
            return result;
        }

        result.Columns.Detach(PointFields.Classification);
        var site = new SiteOfPoints(around, Crs, around.AttributeArray(Elevation));
        Box wanted = site.InMetres(result.Region);
        foreach (IEnumerable<Suspect> square in Suspects(around, site)
            .Where(suspect => wanted.Expand(suspect.Radius + 1).Contains(suspect.Place.X, suspect.Place.Y))
            .GroupBy(suspect => (Math.Floor(suspect.Place.X / SquareSide), Math.Floor(suspect.Place.Y / SquareSide))))
        {
            Search(chunk, [.. square], around, result);
        }

        return result;
    }

    private static List<Point3> InRows(List<Point3> places)
    {
        using var search = new NeighbourSearch([.. places.Select(place => place.Plan)]);
        var nearest = new Neighbour[2];
        return places.FindAll(place => search.FindNearest(place.Plan, RowSpacing, nearest) == nearest.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<Suspect> Suspects(PointSet points, SiteOfPoints site)
    {
        const int SliceLength = 512;
        using var extremes = new CellExtremes(site.InMetres(points.Bounds), site.PositionOf);
        ReadOnlySpan<byte> classes = points.Columns.Classification;
        ReadOnlySpan<int> z = points.Columns.Z;
        float step = (float)(Lattice.Z.Scale * Crs.VerticalUnitLength);
        Span<int> cells = stackalloc int[SliceLength];
        for (int first = 0; first < z.Length; first += SliceLength)
        {
            int end = Math.Min(first + SliceLength, z.Length);
            site.FindCells(extremes.Cells, first, cells[..(end - first)]);
            for (int index = first; index < end; index++)
            {
                // What the files call a structure need not be searched for.
                float height = WithoutStructures.IsStructure(classes[index]) ? 0 : z[index] * step;
                extremes.Add(cells[index - first], index, height);
            }
        }

        return
        [
            .. RoofScreen.Suspects(extremes).Select(place => new Suspect(place, Buffer - RoofScreen.Reach)),
            .. InRows(WireScreen.Suspects(extremes))
                .Select(place => new Suspect(place, Buffer - WireScreen.Reach - RowSpacing)),
        ];
    }

    private void Search(Chunk chunk, Suspect[] suspects, PointSet around, PointSet result)
    {
        double metre = 1 / Crs.UnitLength;
        Box box = Box.Around(suspects.Select(each => Box.Around((metre * each.Place).Plan).Expand(each.Radius * metre)))
            .Intersect(result.Region.Expand(2 * metre))
            .Expand(StructureSearch.Reach * metre);
        using Chunk scratch = chunk.NewScratchChunk();
        PointSet source = around.Region.Contains(box) ? around : scratch.Read(Source!, box);
        using PointSet points = source.Within(box, Columns);
        Site site = new SiteOfPoints(points, Crs, points.AttributeArray(Elevation))
            .Select([.. Enumerable.Range(0, points.Count)], index => points.Columns.Z[index] * Lattice.Z.Scale);
        StructureSearch.Mark(site, chunk.Cancellation);

        Zone[] zones = [.. suspects.GroupBy(suspect => suspect.Radius, suspect => suspect.Place)
            .Select(places => new Zone(site.Bounds, places, places.Key))];
        Span<byte> classes = result.Columns.Classification;
        foreach (int point in site.Where(point => site.Classes[point] != 0))
        {
            if (zones.Any(zone => zone.Holds(site.Positions[point]))
                && result.Columns.Id.BinarySearch(points.Columns.Id[point]) is >= 0 and var index
                && classes[index] is not (PointClasses.Ground or PointClasses.Water)
                && !WithoutStructures.IsStructure(classes[index]))
            {
                byte found = site.Classes[point];
                classes[index] = found == Remnants.Clutter ? PointClasses.OtherStructure : found;
            }
        }
    }

    private readonly record struct Suspect(Point3 Place, double Radius);
}
