using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <summary>A raster that labels the cells of a canopy model with the ids of tree tops.</summary>
/// <param name="RadiusOf">No cell is further from its top than this many cells along either axis.</param>
internal sealed record Segmentation(
    RasterStage Labels, RasterStage Canopy, FeatureStage Tops, TreeIds Ids, Func<Feature, int> RadiusOf)
{
    /// <summary>What the first buffer is sized for.</summary>
    public int UsualRadius { get; init; } = 30;
}

/// <summary>
/// A feature for each top, with the outline of its cells; without geometry if it has none. The values are those of
/// <see cref="FieldsOf"/>, then the top's own.
/// </summary>
internal sealed class Crowns : FeatureStage
{
    public static readonly Field HeightField = new("height", FieldType.Real);
    public static readonly Field AreaField = new("crown_area", FieldType.Real);
    public static readonly Field DiameterField = new("crown_diameter", FieldType.Real);

    private const string BareCount = "bare";

    private readonly Segmentation trees;

    public Crowns(Segmentation trees)
        : base(new FeatureSchema(
            GeometryKind.MultiPolygon, [.. FieldsOf(trees.Ids.FieldType), .. trees.Tops.Schema.Fields]))
    {
        this.trees = trees;
        double reach = (trees.UsualRadius + 1) * trees.Labels.Grid.CellSize;
        Reads(trees.Tops);
        Reads(trees.Labels, reach, canGrow: true);
        Reads(trees.Canopy, reach, canGrow: true);
    }

    public static Field[] FieldsOf(FieldType idType) => [new("treeID", idType), HeightField, AreaField, DiameterField];

    public override IEnumerable<Feature> Compute(Chunk chunk, Box region)
    {
        List<Feature> tops = chunk.Read(trees.Tops, region);
        CellWindow window = trees.Labels.Grid.Touching(region)
            .Expand(tops.Select(trees.RadiusOf).DefaultIfEmpty().Max());
        Raster canopy = chunk.Read(trees.Canopy, window);
        using var members = new Membership(window.CellCount);
        Dictionary<SortKey, Range> placesById = GroupCells(chunk.Read(trees.Labels, window), members);
        Range PlacesOf(Feature top) => placesById.GetValueOrDefault(ByTree.KeyOf(trees.Ids.Field.Of(top)));
        var outline = new CellOutline();
        List<Feature> crowns = tops.ConvertAll(top => Describe(top, members.Positions[PlacesOf(top)], canopy, outline));
        chunk.Count(this, BareCount, crowns.Count(crown => crown.Wkb.Length == 0 && chunk.OwnsInArea(crown.Anchor)));
        return crowns;
    }

    public override void Conclude(Counters counters) => counters.WarnOf(BareCount, count =>
        $"{count} trees have no crown, because their top shares its canopy cell with another or lies on none.");

    /// <summary>Returns where in the members' positions each id's cells are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Dictionary<SortKey, Range> GroupCells(Raster labels, Membership members)
    {
        ReadOnlySpan<double> ids = labels.Cells;
        for (int index = 0; index < ids.Length; index++)
        {
            if (!double.IsNaN(ids[index]))
            {
                members.Add(index, ByTree.KeyOf(ids[index]));
            }
        }

        var placesById = new Dictionary<SortKey, Range>();
        int first = 0;
        foreach ((SortKey id, int count) in members.Finish())
        {
            placesById[id] = first..(first + count);
            first += count;
        }

        return placesById;
    }

    /// <param name="places">Those of its cells in the canopy's window.</param>
    private Feature Describe(Feature top, ReadOnlySpan<int> places, Raster canopy, CellOutline outline)
    {
        object id = trees.Ids.Box(trees.Ids.Field.Of(top));
        if (places.IsEmpty)
        {
            return top with { Wkb = [], Values = [id, null, null, null, .. top.Values] };
        }

        using var buffer = new PooledArray<Cell>(places.Length);
        Span<Cell> cells = buffer.Span;
        ReadOnlySpan<double> heights = canopy.Cells;
        double height = double.NaN;
        for (int index = 0; index < places.Length; index++)
        {
            cells[index] = canopy.Window.CellAt(places[index]);
            height = double.MaxNumber(height, heights[places[index]]);
        }

        outline.Trace(cells);
        Grid grid = trees.Labels.Grid;
        double area = cells.Length * grid.CellSize * grid.CellSize;
        return top with
        {
            Wkb = outline.ToWkb(grid),
            Values = [id, Math.Round(height, 3), area, 2 * Math.Sqrt(area / Math.PI), .. top.Values],
        };
    }
}
