using LidarGisBridge.Algorithms.Trees.Automatic;
using LidarGisBridge.Algorithms.Trees.Stages;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class SegmentTrees : Algorithm
{
    private static readonly NumberParameter LowestHeight = new("hmin", "Lowest tree", NumberRange.NotNegative)
    {
        Help = "Nothing lower is a tree.",
        DefaultMetres = 2,
        Unit = Unit.Height,
    };

    private static readonly OutputParameter TreesOutput = new("output_trees", "Tree tops", ParameterKind.LayerOutput)
    {
        Help = "A 3D point at each apex, with treeID and Z.",
        Style = "trees",
    };

    public override Declaration Declaration { get; } = new(
        "segment_trees", "Trees and crowns (recommended)", Groups.Trees)
    {
        Help = """
            Finds the trees in a cloud of heights above ground, with their tops, crowns and points. No setting is
            needed.

            A small trained model finds the centre and width of each crown from the canopy's surface and the returns
            beneath it, in cells of 0.5 m. A tree's top is the highest point near that centre. Its crown reaches to its
            neighbours or down to half its height, and has a smooth outline that overlaps no other. Points from 0.5 m
            up get the id of the crown above or just beside them. Trees that are hidden under others are not found.

            Give any of the four outputs. Ids run from 1, from north to south and then west to east. The result is the
            same for any tiles and chunks.
            """,
        Example = "--input heights --output trees --output-trees tops.gpkg --output-crowns crowns.gpkg",
        Tags = ["segmentation", "crown", "delineation", "detection", "ITS", "ITD", "automatic"],
        Parameters = [LowestHeight, TopChoice.SensitivityParameter, .. CanopySegmentation.Outputs, TreesOutput],
    };

    public override void Build(Step step)
    {
        DataWarnings.OfNoise(step, step.Points);
        DataWarnings.OfElevations(step, step.Points);
        var request = new TopRequest(step.Get(LowestHeight)) { SortsByPlace = true };
        var found = new AutomaticTops(step.Points, request, step.Get(TopChoice.SensitivityParameter));
        Segmentation trees = AutomaticTrees.Segment(step, found, step.Points);
        Uniqueness? unique = CanopySegmentation.Write(step, trees);
        step.Outputs.Write(
            TreesOutput,
            TreeTops.Plain(trees.Tops, unique is null ? null : top => unique.IdOf(trees.Ids.Field.Of(top)), unique));
    }
}
