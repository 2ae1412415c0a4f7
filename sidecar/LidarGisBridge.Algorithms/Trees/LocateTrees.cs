using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class LocateTrees : Algorithm
{
    public static readonly TextParameter WindowSize = new("ws", "Window size", ParameterKind.Expression)
    {
        Help = "The diameter of the window in which a top is the highest point: a number, or an expression such as "
            + "0.07*Z + 3. A smaller one finds more trees, and more false ones. auto needs no choice: it keeps the "
            + "peaks that stand out, allowing for the height and the density of pulses around each.",
        Default = "auto",
        Unit = Unit.Length,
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
            Finds tree tops as the highest points within a moving window. The input is a cloud of heights above ground,
            or a canopy height raster.

            The result is a 3D point for each top, with the fields treeID and Z. Of equally high points in one window
            the first in the input wins. Ids run from 1 over the whole survey, in input order.
            """,
        Example = "--input heights --output tops.gpkg --ws \"0.07*Z + 3\"",
        Tags = ["lmf", "local maximum", "detection", "ITD", "find_trees"],
        Reads = Reads.PointsOrRaster,
        Parameters = [WindowSize, LowestHeight, Shape, Uniqueness.Parameter, Output],
    };

    /// <summary>The window that the step's ws describes.</summary>
    public static TopWindow WindowOf(Step step, PointStage points, double lowestHeight, bool isSquare = false)
    {
        const double UsualMetres = 8;
        if (!step.Get(WindowSize).Equals("auto", StringComparison.OrdinalIgnoreCase))
        {
            PointFormula size = step.Formula(WindowSize, points);
            return size.Constant is { } fixedSize && !(fixedSize > 0 && double.IsFinite(fixedSize))
                ? throw WindowSize.Refuse(step.Get(WindowSize), "above 0")
                : new TopWindow(size, UsualMetres, isSquare, lowestHeight);
        }

        var prominence = new Prominence(1 / step.UnitLength(Unit.Length), 1 / step.UnitLength(Unit.Height));
        return new TopWindow(PointFormula.Of(prominence.Window), prominence.Window, isSquare, lowestHeight)
        {
            Prominence = prominence,
        };
    }

    public override void Build(Step step)
    {
        TopWindow window = WindowOf(step, step.Points, step.Get(LowestHeight), step.Get(Shape) == "square");
        DataWarnings.OfNoise(step, step.Points);
        DataWarnings.OfElevations(step, step.Points);
        string[] time = Uniqueness.UsesTime(step) ? ["gpstime"] : [];
        var tops = new TreeTops(step.Points, window, time) { SuspectHeightUnit = step.UnitLength(Unit.Height) };
        if (!Uniqueness.IsAsked(step))
        {
            step.Outputs.Write(Output, new StoredFeatures(tops, TreeTops.IdField));
            return;
        }

        Lattice lattice = step.Points.Lattice;
        NumberField height = tops.Schema.Number(TreeTops.HeightField);
        NumberField? moment = time is [var name] ? tops.Schema.Number(name) : null;
        double IdOf(Feature top) =>
            moment is { } field ? Uniqueness.Checked(field.Of(top)) : Uniqueness.Merge(lattice, top.Anchor);
        var schema = new FeatureSchema(GeometryKind.PointZ, new("treeID", FieldType.Real), new("Z", FieldType.Real));
        step.Outputs.Write(Output, new MappedFeatures(
            tops, schema, top => top with { Values = [IdOf(top), height.ValueIn(top)] }));
    }
}
