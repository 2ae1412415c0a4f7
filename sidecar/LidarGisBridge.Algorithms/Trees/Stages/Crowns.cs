using System.Runtime.CompilerServices;
using LidarGisBridge.Algorithms.Points.Stages;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <summary>A raster that labels the cells of a canopy model with the ids of tree tops.</summary>
/// <param name="RadiusOf">No cell is further from its top than this many cells along either axis.</param>
internal sealed record Segmentation(
    RasterStage Labels, RasterStage Canopy, FeatureStage Tops, TreeIds Ids, Func<Feature, int> RadiusOf)
{
    /// <summary>What the first buffer is sized for.</summary>
    public int UsualRadius { get; init; } = 30;

    /// <summary>Whether outlines are rounded off, instead of following the edges of cells.</summary>
    public bool IsSmooth { get; init; }

    /// <summary>The field of the tops that gives a crown its height. Without one, its highest cell does.</summary>
    public NumberField? TopHeight { get; init; }

    /// <summary>Returns points with the ids in an attribute. By default each takes the id of its cell.</summary>
    public Func<PointStage, ExtraAttribute, PointStage> Label { get; init; } =
        (points, attribute) => new LabelledPoints(points, Labels, attribute);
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
        double reach = (trees.UsualRadius + SmoothOutline.Reach + 1) * trees.Labels.Grid.CellSize;
        Reads(trees.Tops);
        Reads(trees.Labels, reach, canGrow: true);
        Reads(trees.Canopy, reach, canGrow: true);
    }

    public static Field[] FieldsOf(FieldType idType) => [new("treeID", idType), HeightField, AreaField, DiameterField];

    public override IEnumerable<Feature> Compute(Chunk chunk, Box region)
    {
        List<Feature> tops = chunk.Read(trees.Tops, region);
        CellWindow window = trees.Labels.Grid.Touching(region)
            .Expand(tops.Select(trees.RadiusOf).DefaultIfEmpty().Max() + SmoothOutline.Reach);
        Raster canopy = chunk.Read(trees.Canopy, window);
        Raster labels = chunk.Read(trees.Labels, window);
        using var members = new Membership(window.CellCount);
        Dictionary<SortKey, Range> placesById = GroupCells(labels, members);
        Range PlacesOf(Feature top) => placesById.GetValueOrDefault(ByTree.KeyOf(trees.Ids.Field.Of(top)));
        var outline = new CellOutline();
        SmoothOutline? smooth = trees.IsSmooth ? new(labels, trees.Labels.Grid) : null;
        List<Feature> crowns =
            tops.ConvertAll(top => Describe(top, members.Positions[PlacesOf(top)], canopy, outline, smooth));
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
    private Feature Describe(
        Feature top, ReadOnlySpan<int> places, Raster canopy, CellOutline outline, SmoothOutline? smooth)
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
        (byte[] wkb, double area) =
            smooth?.Of(outline) ?? (outline.ToWkb(grid), cells.Length * grid.CellSize * grid.CellSize);
        height = Math.Round(trees.TopHeight?.Of(top) ?? height, 3);
        return top with { Wkb = wkb, Values = [id, height, area, 2 * Math.Sqrt(area / Math.PI), .. top.Values] };
    }
}
