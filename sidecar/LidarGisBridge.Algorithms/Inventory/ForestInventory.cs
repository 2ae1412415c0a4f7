using LidarGisBridge.Algorithms.Canopy;
using LidarGisBridge.Algorithms.Terrain.Surfaces;
using LidarGisBridge.Algorithms.Trees;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Algorithms.Inventory;

internal sealed class ForestInventory : Algorithm
{
    private const string Elevation = "elevation";
    private const double CrownRadiusMetres = 10;

    private static readonly NumberParameter Resolution = new("res", "Cell size", NumberRange.Positive)
    {
        Help = "The side of a cell of terrain and canopy.",
        DefaultMetres = 1,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter LowestHeight = new("hmin", "Lowest tree", NumberRange.NotNegative)
    {
        Help = "Nothing lower is a tree or part of a crown.",
        DefaultMetres = 2,
        Unit = Unit.Height,
    };

    private static readonly OutputParameter Folder = new("output", "Output folder", ParameterKind.FolderOutput)
    {
        Help = "The folder for the results.",
        IsRequired = true,
    };

    private static readonly OutputParameter TerrainOutput = new("terrain", "Terrain", ParameterKind.RasterOutput)
    {
        Help = "Ground elevation from a TIN, empty where no ground point is near.",
        FileName = "terrain.tif",
        Style = "terrain",
    };

    private static readonly OutputParameter CanopyOutput = new("canopy", "Canopy height", ParameterKind.RasterOutput)
    {
        Help = "Height of the highest point in each cell, cleaned as by fill_canopy.",
        FileName = "canopy.tif",
        Style = "canopy",
    };

    private static readonly OutputParameter CrownsOutput = new("crowns", "Crowns", ParameterKind.LayerOutput)
    {
        Help = "The outline of each tree's canopy cells, with the fields of trees. Crowns never overlap.",
        FileName = "crowns.gpkg",
        Style = "crowns",
    };

    private static readonly OutputParameter TreesOutput = new("trees", "Trees", ParameterKind.LayerOutput)
    {
        Help = "A point at each apex, its Z the elevation there, with treeID, height, ground_elevation, crown_area and "
            + "crown_diameter.",
        FileName = "trees.gpkg",
        Style = "trees",
    };

    private static readonly Field[] TreeFields =
    [
        new("treeID", FieldType.Integer), new("height", FieldType.Real), new("ground_elevation", FieldType.Real),
        new("crown_area", FieldType.Real), new("crown_diameter", FieldType.Real),
    ];

    public override Declaration Declaration { get; } = new("forest_inventory", "Forest inventory", Groups.Inventory)
    {
        Help = """
            Turns a survey into terrain, canopy height, tree tops and crowns, reading its points once. The survey must
            have its ground classified (class 2, and 9 for water). Noise (classes 7 and 18) and withheld points are left
            out.

            Default lengths are converted to the survey's units, so one in feet needs no settings. Tree ids run from 1,
            from north to south and then west to east, and are the same in both layers.
            """,
        Example = "--input tiles --output inventory",
        Tags = ["DTM", "CHM", "trees", "crowns", "ITD", "lidR"],
        Parameters = [Resolution, LocateTrees.WindowSize, LowestHeight, Folder],
        Results = [TerrainOutput, CanopyOutput, CrownsOutput, TreesOutput],
    };

    public override void Build(Step step)
    {
        (double metre, double metreUp) = (1 / step.UnitLength(Unit.Length), 1 / step.UnitLength(Unit.Height));
        PointStage points = step.Points.Where(PointFilter.Parse("-drop_class 7 18 -drop_withheld"));
        PointGrid grid = step.GridOver(points, step.Get(Resolution), withHull: true);
        var ground = GroundSurface.Of(
            step,
            points,
            GroundSurface.Classes.Default!,
            GroundSurface.MaxGap.Default!.Value * metre,
            GroundSurface.FallbackReach * metre);
        var heights = new HeightsAboveGround(points, ground, Elevation);
        RasterStage canopy =
            step.Store(new FilledCanopy(new HighestPoint(heights, grid), FillCanopy.Depth.Default!.Value * metreUp));

        TopWindow window = LocateTrees.WindowOf(step, heights, step.Get(LowestHeight));
        var tops =
            new StoredFeatures(new TreeTops(heights, window, Elevation) { SortsByPlace = true }, TreeTops.IdField);
        var rules = new GrowthRules(
            window.LowestHeight,
            SegmentTreesDalponte2016.ShareOfTop.Default!.Value,
            SegmentTreesDalponte2016.ShareOfMean.Default!.Value,
            (int)Math.Max(2, Math.Round(CrownRadiusMetres * metre / grid.Grid.CellSize)));
        var crowns =
            new Crowns(RegionGrowing.Segment(canopy, tops, new TreeIds(TreeTops.IdField, AreIntegers: true), rules));

        step.Outputs.Write(
            TerrainOutput, new TerrainRaster(ground, points.Lattice, grid, isConvex: true, usesNearest: false));
        step.Outputs.Write(CanopyOutput, canopy);
        step.Outputs.Write(
            CrownsOutput, new MappedFeatures(crowns, new(GeometryKind.MultiPolygon, TreeFields), AsCrown));
        step.Outputs.Write(TreesOutput, new MappedFeatures(crowns, new(GeometryKind.PointZ, TreeFields), AsTree));
    }

    private static Feature? AsCrown(Feature crown) =>
        crown.Wkb.Length == 0 ? null : crown with { Values = ValuesOf(crown) };

    private static Feature AsTree(Feature crown) =>
        crown with { Wkb = Shapes.PointWkb(crown.Anchor, ApexOf(crown).Elevation), Values = ValuesOf(crown) };

    private static (double Height, double Elevation) ApexOf(Feature crown) =>
        (
            crown.Number(Crowns.OwnFieldCount + TreeTops.HeightField),
            crown.Number(Crowns.OwnFieldCount + TreeTops.HeightField + 1));

    private static object?[] ValuesOf(Feature crown)
    {
        (double height, double elevation) = ApexOf(crown);
        return
        [
            crown.Values[0], Math.Round(height, 6), Math.Round(elevation - height, 6), crown.Values[Crowns.AreaField],
            crown.Values[Crowns.DiameterField],
        ];
    }
}
