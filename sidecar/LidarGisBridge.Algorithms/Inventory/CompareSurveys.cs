using LidarGisBridge.Algorithms.Classification;
using LidarGisBridge.Algorithms.Inventory.Change;
using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Engine.Collectors;

namespace LidarGisBridge.Algorithms.Inventory;

internal sealed class CompareSurveys : Algorithm
{
    private const int WidestShiftInCells = 20;

    private static readonly PointCloudsParameter Before = new("before", "Earlier survey")
    {
        Help = "The earlier flight over the place of input, as delivered.",
        IsRequired = true,
    };

    private static readonly InputParameter TreesBefore = new("trees_before", "Earlier trees", ParameterKind.PointLayer)
    {
        Help = "The trees of an inventory of the earlier survey, or of the comparison that led up to it. They keep "
            + "their treeID. Without it, the trees are detected anew.",
    };

    private static readonly InputParameter Stands = new("stands", "Stands", ParameterKind.PolygonLayer)
    {
        Help = "Polygons, which each get their growth and loss.",
    };

    private static readonly NumberParameter Resolution = new("res", "Cell size", NumberRange.Positive)
    {
        Help = "The side of a cell. Choose 2 m for flights with less than one pulse in 4 m².",
        DefaultMetres = 1,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter LowestHeight = new("hmin", "Lowest tree", NumberRange.NotNegative)
    {
        Help = "Nothing lower is a tree or canopy.",
        DefaultMetres = 2,
        Unit = Unit.Height,
    };

    private static readonly NumberParameter WidestShift = new("max_shift", "Largest shift", NumberRange.NotNegative)
    {
        Help = "How far along each axis the horizontal shift between the flights is sought. 0 takes it as none.",
        DefaultMetres = 5,
        Unit = Unit.Length,
        IsAdvanced = true,
    };

    public override Declaration Declaration { get; } = new("compare_surveys", "Compare two surveys", Groups.Inventory)
    {
        Help = """
            Maps growth, harvest and windthrow between two flights; input is the later one. They may differ in tiles,
            density, coordinate system, units and vertical datum. Results are in the system of input.

            The flights are aligned first, and their heights are compared at the same local pulse density, so a sparser
            flight does not look like shrinking. A tree is lost only when its canopy has gone. Land that only one flight
            covers is never change.
            """,
        Example = "--before tiles --input later --stands stands.gpkg --output change",
        Tags = ["change", "growth", "harvest", "windthrow", "mortality", "multitemporal", "difference", "monitoring"],
        Parameters =
        [
            Before, TreesBefore, Stands, Resolution, LowestHeight, KnownGround.Parameter, WidestShift,
            ChangeOutputs.Folder,
        ],
        Results = ChangeOutputs.All,
    };

    public override void Build(Step step)
    {
        if (step.HasIndependentFiles)
        {
            throw Before.Error("Each flight must be one survey; leave out independent_files.");
        }

        double cellSize = step.Get(Resolution);
        if (step.Has(WidestShift) && step.Get(WidestShift) > WidestShiftInCells * cellSize)
        {
            throw WidestShift.Refuse($"{step.Get(WidestShift)}", $"at most {WidestShiftInCells} cells");
        }

        double lowest = step.Get(LowestHeight);
        var later = new Flight(step, step.Points, cellSize, lowest);
        var earlier = new Flight(step, step.PointsOf(Before), cellSize, lowest);
        var flights = new AlignedFlights(
            earlier, later, Math.Min(step.Get(WidestShift), WidestShiftInCells * cellSize));
        StoredRaster canopy = step.Store(new CanopyChange(flights));
        KnownTrees known = step.Has(TreesBefore)
            ? KnownTrees.Of(step.Features(TreesBefore), TreesBefore)
            : KnownTrees.Detect(earlier);
        var trees = new StoredFeatures(TreeFates.Of(flights, canopy, known));
        StandLayer? stands = step.Has(Stands) ? StandLayer.Open(step, Stands) : null;
        ChangeOutputs.Write(step, new ChangeResults(flights, canopy, trees, new ChangeTally(canopy, trees, stands)));
    }
}
