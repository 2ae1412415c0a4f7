using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class LocateTrees : Algorithm
{
    private static readonly NumberParameter LowestHeight = new("hmin", "Lowest tree", NumberRange.Any)
    {
        Help = "Nothing lower is a tree top.",
        Default = 2,
        Unit = Unit.Height,
    };

    private static readonly ChoiceParameter Shape = new("shape", "Window shape", "circular", "square")
    {
        Help = "With square, ws is its side.",
    };

    private static readonly OutputParameter Output = SharedParameters.LayerOutput("Tree tops", "trees");

    public override Declaration Declaration { get; } = new("locate_trees", "Tree tops", Groups.Trees)
    {
        Help = """
            Finds tree tops automatically, or as the highest points within a moving window. The input is a cloud of
            heights above ground, or a canopy height raster.

            The result is a 3D point for each top, with the fields treeID and Z. Of equally high points in one window
            the first in the input wins. Ids run from 1 over the whole survey, in input order.
            """,
        Example = "--input heights --output tops.gpkg --ws \"0.07*Z + 3\"",
        Tags = ["lmf", "local maximum", "detection", "ITD", "find_trees"],
        Reads = Reads.PointsOrRaster,
        Parameters = [.. TopChoice.Parameters, LowestHeight, Shape, Uniqueness.Parameter, Output],
    };

    public override void Build(Step step)
    {
        string[] time = Uniqueness.UsesTime(step) ? ["gpstime"] : [];
        var request = new TopRequest(step.Get(LowestHeight), time) { SuspectsElevations = true };
        TreeTops tops = TopChoice.Of(step).Find(step.Points, request, isSquare: step.Get(Shape) == "square");
        DataWarnings.OfNoise(step, step.Points);
        DataWarnings.OfElevations(step, step.Points);
        if (!Uniqueness.IsAsked(step))
        {
            step.Outputs.Write(Output, new StoredFeatures(TreeTops.Plain(tops), TreeTops.IdField));
            return;
        }

        Lattice lattice = step.Points.Lattice;
        NumberField? moment = time is [var name] ? tops.Schema.Number(name) : null;
        double IdOf(Feature top) =>
            moment is { } field ? Uniqueness.Checked(field.Of(top)) : Uniqueness.Merge(lattice, top.Anchor);
        step.Outputs.Write(Output, TreeTops.Plain(tops, IdOf));
    }
}
