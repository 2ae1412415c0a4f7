using System.Runtime.InteropServices;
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
    public const int AreaField = 2;
    public const int DiameterField = 3;
    public const int OwnFieldCount = 4;

    private const string BareCount = "bare";

    private readonly Segmentation trees;

    public Crowns(Segmentation trees)
        : base(new FeatureSchema(
            GeometryKind.MultiPolygon, [.. FieldsOf(trees.Ids.FieldType), .. trees.Tops.Schema.Fields]))
    {
        this.trees = trees;
        double reach = (trees.UsualRadius + 1) * trees.Labels.Grid.CellSize;
        Reads(trees.Tops);
        Reads(trees.Labels, reach);
        Reads(trees.Canopy, reach);
    }

    public static Field[] FieldsOf(FieldType idType) =>
    [
        new("treeID", idType), new("height", FieldType.Real), new("crown_area", FieldType.Real),
        new("crown_diameter", FieldType.Real),
    ];

    public override IEnumerable<Feature> Compute(Chunk chunk, Box region)
    {
        List<Feature> tops = chunk.Read(trees.Tops, region);
        CellWindow window = trees.Labels.Grid.Touching(region)
            .Expand(tops.Select(trees.RadiusOf).DefaultIfEmpty().Max());
        Raster canopy = chunk.Read(trees.Canopy, window);
        Dictionary<double, List<Cell>> cellsById = GroupCells(chunk.Read(trees.Labels, window));
        List<Feature> crowns = [.. tops
            .Select(top => Describe(top, cellsById.GetValueOrDefault(top.Number(trees.Ids.Field)), canopy))];
        chunk.Count(this, BareCount, crowns.Count(crown => crown.Wkb.Length == 0 && chunk.Delivers(crown.Anchor)));
        return crowns;
    }

    public override void Conclude(Tallies tallies) => tallies.WarnOf(BareCount, count =>
        $"{count} trees have no crown, because their top shares its canopy cell with another or lies on none.");

    private static Dictionary<double, List<Cell>> GroupCells(Raster labels)
    {
        var cellsById = new Dictionary<double, List<Cell>>();
        ReadOnlySpan<double> ids = labels.Cells;
        for (int index = 0; index < ids.Length; index++)
        {
            if (!double.IsNaN(ids[index]))
            {
                (CollectionsMarshal.GetValueRefOrAddDefault(cellsById, ids[index], out _) ??= [])
                    .Add(labels.Window.CellAt(index));
            }
        }

        return cellsById;
    }

    private Feature Describe(Feature top, List<Cell>? cells, Raster canopy)
    {
        object id = trees.Ids.Box(top.Number(trees.Ids.Field));
        if (cells is null)
        {
            return top with { Wkb = [], Values = [id, null, null, null, .. top.Values] };
        }

        Grid grid = trees.Labels.Grid;
        double area = cells.Count * grid.CellSize * grid.CellSize;
        double height = Math.Round(cells.Max(cell => canopy.At(cell.Column, cell.Row)), 3);
        return top with
        {
            Wkb = Shapes.OutlineOf(cells, grid).ToWkb(),
            Values = [id, height, area, 2 * Math.Sqrt(area / Math.PI), .. top.Values],
        };
    }
}
