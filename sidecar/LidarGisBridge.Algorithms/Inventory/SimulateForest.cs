using LidarGisBridge.Algorithms.Inventory.Simulation;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Datasets;

namespace LidarGisBridge.Algorithms.Inventory;

internal sealed class SimulateForest : Algorithm
{
    private const int MostTilesAlong = 1000;

    private static readonly NumberParameter Size = new("size", "Size", new NumberRange(10, 100_000))
    {
        Help = "The side of the square survey.",
        Default = 500,
        Unit = Unit.Metres,
    };

    private static readonly NumberParameter Density = new("density", "Pulse density", new NumberRange(0.1, 200))
    {
        Help = "Pulses in one flight line. A pulse has up to four returns, and flight lines overlap.",
        Default = 5,
        Unit = Unit.PerSquareMetre,
    };

    private static readonly NumberParameter TileSize = new("tile_size", "Tile size", new NumberRange(10, 100_000))
    {
        Help = "The side of a tile. The points do not depend on it.",
        Default = 250,
        Unit = Unit.Metres,
    };

    private static readonly ChoiceParameter Stand = new(
        "stand", "Kind of forest", [.. StandType.All.Select(type => type.Name)])
    {
        Help = "mixed has stands of every age; mountain is dense and uneven-aged, on a 35 degree slope; plantation has "
            + "conifers in rows; broadleaf is open, with wide crowns; managed has even-aged stands with sharp borders.",
    };

    private static readonly NumberParameter Seed = new("seed", "Seed", NumberRange.Whole(0))
    {
        Help = "The same seed gives the same forest.",
        Default = 1,
    };

    private static readonly NumberParameter Years = new("years", "Years later", NumberRange.Whole(0, Aging.MostYears))
    {
        Help = "Flies the same forest again after so many years of growth. One patch is cut in the first year and "
            + "another in the eighth, and a few trees die. Trees keep their treeID.",
        Default = 0,
    };

    private static readonly FlagParameter HasVillage = new("village", "Add a village")
    {
        Help = "Houses with gabled, hipped and flat roofs among the trees of the north-west, in class 6.",
    };

    private static readonly FlagParameter HasPowerLine = new("power_line", "Add a power line")
    {
        Help = "Wires (class 14) on lattice towers (class 15), in a cleared corridor through the south.",
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Simulated survey");

    private static readonly OutputParameter TreesOutput = new("output_trees", "True trees", ParameterKind.LayerOutput)
    {
        Help = "A point at the apex of every tree, also those hidden under others, with treeID, height, "
            + "crown_diameter, species, dbh (cm) and volume (m³).",
        Style = "trees",
    };

    private static readonly OutputParameter StandsOutput = new(
        "output_stands", "True stands", ParameterKind.LayerOutput)
    {
        Help = "Polygons of about 2 ha, with stand, and true_volume (m³), true_basal_area (m²) and true_stems "
            + "per hectare.",
        Style = "stands",
    };

    private static readonly NumberParameter PlotCount = new("plot_count", "Field plots", NumberRange.Whole(1, 100_000))
    {
        Help = "How many output_plots has.",
        Default = 60,
        IsAdvanced = true,
    };

    private static readonly OutputParameter PlotsOutput = new("output_plots", "Field plots", ParameterKind.LayerOutput)
    {
        Help = $"The centres of random plots with a radius of {FieldWork.PlotRadius} m, with plot, and volume (m³), "
            + "basal_area (m²) and stems per hectare. Positions, diameters and heights have errors of measurement.",
        Style = "plots",
    };

    private static readonly FeatureSchema TreeSchema = new(
        GeometryKind.PointZ,
        new("treeID", FieldType.Integer),
        new("height", FieldType.Real),
        new("crown_diameter", FieldType.Real),
        new("species", FieldType.Text),
        new("dbh", FieldType.Real),
        new("volume", FieldType.Real));

    public override Declaration Declaration { get; } =
        new("simulate_forest", "Simulate a forest survey", Groups.Inventory)
        {
            Help = """
                Makes up a lidar survey, so that every tool can be tried without data. It has hills, a lake, and stands
                of conifers and broadleaves over an understorey, scanned in overlapping flight lines.

                Ground, water and a little noise are classified. The points have returns, GPS times and a coordinate
                system (UTM zone 33 north).
                """,
            Example = "--size 200 --tile-size 100 --output tiles --output-trees truth.gpkg",
            Tags = ["sample", "demo", "synthetic", "test data"],
            Reads = Reads.Nothing,
            Parameters =
            [
                Size, Stand, Density, TileSize, Seed, Years, HasVillage, HasPowerLine, PlotCount, Output, TreesOutput,
                StandsOutput, PlotsOutput,
            ],
        };

    public override IReadOnlyList<PointDataset> Generate(Arguments arguments)
    {
        Landscape landscape = LandscapeOf(arguments);
        double tileSize = arguments.Get(TileSize);
        int along = (int)Math.Ceiling(landscape.Size / tileSize - 1e-9);
        if (along > MostTilesAlong)
        {
            throw TileSize.Refuse($"{tileSize}", $"at least 1/{MostTilesAlong} of size");
        }

        var scanner = new Scanner(landscape, arguments.Get(Density));
        Box TileAt(int column, int row) =>
            new Box(column * tileSize, row * tileSize, (column + 1) * tileSize, (row + 1) * tileSize)
                .Intersect(new Box(0, 0, landscape.Size, landscape.Size));
        return [.. Enumerable.Range(0, along * along)
            .Select(index => new SimulatedTile(scanner, TileAt(index / along, index % along)))];
    }

    public override void Build(Step step)
    {
        step.Outputs.Write(Output, step.Points);
        Landscape landscape = LandscapeOf(step.Arguments);
        var field = new FieldWork(landscape);
        step.Outputs.Write(StandsOutput, FieldWork.StandSchema, field.Stands);
        step.Outputs.Write(PlotsOutput, FieldWork.PlotSchema, () => field.Plots((int)step.Get(PlotCount)));
        Feature Describe(long number, Tree tree) => Feature.Of(
            Shapes.PointWkb(SimulatedTile.ToMap(tree.Position), tree.Foot + tree.Height),
            number,
            tree.Height,
            2 * tree.Radius,
            tree.IsConifer ? "conifer" : "broadleaf",
            field.DiameterOf(tree),
            Math.Round(FieldWork.VolumeOf(field.DiameterOf(tree), tree.Height), 4));
        step.Outputs.Write(
            TreesOutput, TreeSchema, () => landscape.NumberedTrees().Select(each => Describe(each.Number, each.Tree)));
    }

    private static Landscape LandscapeOf(Arguments arguments)
    {
        StandType stand = StandType.All.Single(type => type.Name == arguments.Get(Stand));
        var landscape = new Landscape((int)arguments.Get(Seed), arguments.Get(Size), stand)
        {
            Years = (int)arguments.Get(Years),
        };
        landscape.Village = arguments.Get(HasVillage) ? new Village(landscape) : null;
        landscape.PowerLine = arguments.Get(HasPowerLine) ? new PowerLine(landscape) : null;
        return landscape;
    }
}
