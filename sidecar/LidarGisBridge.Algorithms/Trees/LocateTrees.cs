using LidarGisBridge.Algorithms.Trees.Automatic;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class LocateTrees : Algorithm
{
    public static readonly TextParameter WindowSize = new("ws", "Window size", ParameterKind.Expression)
    {
        Help = "The diameter of the window in which a top is the highest point: a number, or an expression such as "
            + "0.07*Z + 3. A smaller one finds more trees, and more false ones. auto needs no choice: it gives the "
            + "tops of segment_trees, which suits itself to the crowns at each place.",
        Default = "auto",
        Unit = Unit.Length,
    };

    public static readonly NumberParameter Sensitivity = new("sensitivity", "Sensitivity", new NumberRange(0.25, 4))
    {
        Help = "For the automatic method. Above 1 it finds more trees, and more false ones; below 1 only the clearer "
            + "ones.",
        Default = 1,
        IsAdvanced = true,
    };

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
        Parameters = [WindowSize, LowestHeight, Shape, Sensitivity, Uniqueness.Parameter, Output],
    };

    public static bool IsAutomatic(Step step) =>
        step.Get(WindowSize).Equals("auto", StringComparison.OrdinalIgnoreCase);

    /// <summary>Returns the window that the step's ws describes, which must not be auto.</summary>
    public static TopWindow WindowOf(Step step, PointStage points, double lowestHeight, bool isSquare = false)
    {
        const double UsualMetres = 8;
        PointFormula size = step.Formula(WindowSize, points);
        return size.Constant is { } fixedSize && !(fixedSize > 0 && double.IsFinite(fixedSize))
            ? throw WindowSize.Refuse(step.Get(WindowSize), "above 0")
            : new TopWindow(size, UsualMetres, isSquare, lowestHeight);
    }

    public override void Build(Step step)
    {
        string[] time = Uniqueness.UsesTime(step) ? ["gpstime"] : [];
        TreeTops tops = TopsOf(step, time);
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

    private static TreeTops TopsOf(Step step, string[] carried)
    {
        (double lowest, double heightUnit) = (step.Get(LowestHeight), step.UnitLength(Unit.Height));
        return IsAutomatic(step)
            ? new AutomaticTops(step, step.Points, lowest, carried)
            {
                Sensitivity = step.Get(Sensitivity),
                SuspectHeightUnit = heightUnit,
            }
            : new WindowTops(step.Points, WindowOf(step, step.Points, lowest, step.Get(Shape) == "square"), carried)
            {
                SuspectHeightUnit = heightUnit,
            };
    }
}
