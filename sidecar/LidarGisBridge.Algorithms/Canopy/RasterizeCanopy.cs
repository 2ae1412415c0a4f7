using LidarGisBridge.Algorithms.Canopy.Stages;
using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Filters;

namespace LidarGisBridge.Algorithms.Canopy;

internal sealed class RasterizeCanopy : Algorithm
{
    private const string SurfaceModel =
        "Z seems to hold elevations, so this is a surface model; for canopy heights run normalize_height first.";

    /// <summary>The spike-free methods triangulate a buffer this wide, so their usual gap is narrow.</summary>
    private const double SpikeFreeGapMetres = 20;

    private const double SpacingCellMetres = 5;

    private static readonly ChoiceParameter Method = new(
        "method", "Method", "p2r", "dsmtin", "pitfree", "spikefree", "lspikefree")
    {
        Help = "p2r gives each cell the Z of its highest point. dsmtin triangulates the first returns, which leaves no "
            + "empty cells. pitfree stacks such surfaces from several heights up, which leaves no pits either "
            + "(Khosravipour et al. 2014). spikefree triangulates all returns from the top down, and leaves out those "
            + "that lie under small triangles (Khosravipour et al. 2016). lspikefree adapts what is small to the local "
            + "density (Fischer et al. 2024).",
    };

    private static readonly NumberParameter Subcircle = new("subcircle", "Ring radius", NumberRange.NotNegative)
    {
        Help = "Replaces each point by eight on a ring of this radius, like the laser's footprint, which leaves fewer "
            + "empty cells. 0 switches it off.",
        Default = 0,
        Unit = Unit.Length,
        Methods = ["p2r", "pitfree"],
    };

    private static readonly ChoiceParameter Fill = new(
        "na_fill", "Fill empty cells", "none", "tin", "knnidw", "kriging")
    {
        Help = "Interpolates the empty cells within the cloud's convex hull from the others.",
        Methods = ["p2r"],
    };

    private static readonly NumbersParameter MaxEdge = new("max_edge", "Longest edge", NumberRange.NotNegative, 1, 2)
    {
        Help = "Triangles with an edge this long are dropped; 0 keeps all, and is the default of dsmtin. pitfree takes "
            + "two values, by default 0,1: for the layer at threshold 0, and for the others. Raise the second for "
            + "sparse points.",
        Unit = Unit.Length,
        Methods = ["dsmtin", "pitfree"],
    };

    private static readonly NumbersParameter Thresholds = new("thresholds", "Layer heights", NumberRange.NotNegative)
    {
        Help = "The lowest height of each layer.",
        Default = [0, 2, 5, 10, 15],
        Unit = Unit.Height,
        Methods = ["pitfree"],
        IsAdvanced = true,
    };

    private static readonly FlagParameter Highest = new("highest", "Only each cell's highest point")
    {
        Help = "Triangulate only the highest point of each cell.",
        Default = true,
        Methods = ["dsmtin", "pitfree"],
        IsAdvanced = true,
    };

    private static readonly NumberParameter FreezeDistance = new(
        "freeze_distance", "Freeze distance", NumberRange.Positive)
    {
        Help = "A triangle with shorter edges is small. Use three times the spacing of the pulses, or a little more.",
        DefaultMetres = 1,
        Unit = Unit.Length,
        Methods = ["spikefree"],
    };

    private static readonly NumberParameter HeightBuffer = new(
        "height_buffer", "Height buffer", NumberRange.NotNegative)
    {
        Help = "Points down to this far under a small triangle still refine it.",
        DefaultMetres = 0.5,
        Unit = Unit.Height,
        Methods = ["spikefree", "lspikefree"],
        IsAdvanced = true,
    };

    private static readonly NumberParameter Slope = new("slope", "Freeze distance per spacing", new NumberRange(0, 10))
    {
        Help = "The freeze distance is intercept plus this times the spacing of the pulses in cells of 5 m.",
        Default = 1.96,
        Methods = ["lspikefree"],
        IsAdvanced = true,
    };

    private static readonly NumberParameter Intercept = new("intercept", "Least freeze distance", NumberRange.Positive)
    {
        Help = "The freeze distance where pulses are very dense.",
        DefaultMetres = 1.42,
        Unit = Unit.Length,
        Methods = ["lspikefree"],
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.RasterOutput("Canopy", "canopy");

    public override Declaration Declaration { get; } = new("rasterize_canopy", "Canopy model", Groups.Canopy)
    {
        Help = """
            Makes a raster of the top of the vegetation. Z is used as it is: normalised points give a canopy height
            model, and points with elevations a surface model. pitfree needs normalised points. For spikefree and
            lspikefree, max_gap is 20 m unless it is given.

            Every class counts, noise too. The filter -drop_class 7 18 -drop_withheld leaves that out.
            """,
        Example = "--input heights --output canopy.tif --res 0.5 --subcircle 0.2",
        Tags = ["CHM", "DSM", "surface", "height", "p2r", "pitfree", "spikefree", "dsmtin", "grid_canopy"],
        Parameters =
        [
            SharedParameters.Resolution, Method, Subcircle, Fill, MaxEdge, Thresholds, Highest, FreezeDistance,
            HeightBuffer, Slope, Intercept, .. Interpolation.Parameters, SharedParameters.Template, Output,
        ],
    };

    public override void Build(Step step)
    {
        DataWarnings.OfNoise(step, step.Points);
        DataWarnings.OfElevations(step, step.Points, step.Get(Method) == "pitfree" ? null : SurfaceModel);
        step.Outputs.Write(Output, step.Get(Method) switch
        {
            "p2r" => FromPoints(step),
            "spikefree" or "lspikefree" => WithoutSpikes(step),
            _ => FromTriangles(step),
        });
    }

    private static SpikeFreeSurface WithoutSpikes(Step step)
    {
        double metre = 1 / step.UnitLength(Unit.Length);
        FreezeRule rule = step.Get(Method) == "spikefree"
            ? new(step.Get(HeightBuffer), step.Get(FreezeDistance))
            : new(step.Get(HeightBuffer), step.Get(Intercept), step.Get(Slope), SpacingCellMetres * metre);
        double gap = step.Has(Interpolation.MaxGap) ? Interpolation.GapOf(step) : SpikeFreeGapMetres * metre;
        return double.IsFinite(gap)
            ? new SpikeFreeSurface(
                step.Points, SharedParameters.GridOf(step, SharedParameters.Resolution, withHull: true), rule, gap)
            : throw Interpolation.MaxGap.Refuse("0", $"above 0 for {step.Get(Method)}");
    }

    private static RasterStage FromPoints(Step step)
    {
        bool fills = step.Get(Fill) != "none";
        RasterGrid grid = SharedParameters.GridOf(step, SharedParameters.Resolution, withHull: fills);
        var highest = new HighestPoint(step.Points, grid, step.Get(Subcircle));
        if (!fills)
        {
            DataWarnings.OfFineCells(
                step, grid.Grid.CellSize + 2 * step.Get(Subcircle), "choose a larger res, a subcircle or na_fill");
            return highest;
        }

        StoredRaster stored = step.Store(highest);
        return new FilledGaps(
            stored, new Surface(step.CellCentres(stored), Interpolation.Of(step, step.Get(Fill))), grid);
    }

    private static StackedLayers FromTriangles(Step step)
    {
        bool isPitFree = step.Get(Method) == "pitfree";
        double[] edges = step.Has(MaxEdge) ? step.Get(MaxEdge) : isPitFree ? [0, 1] : [0];
        if (edges.Length != (isPitFree ? 2 : 1))
        {
            throw MaxEdge.Refuse(
                string.Join(',', edges), isPitFree ? "two values for pitfree" : "one value for dsmtin");
        }

        RasterGrid grid = SharedParameters.GridOf(step, SharedParameters.Resolution, withHull: true);
        double[] thresholds = isPitFree ? [.. step.Get(Thresholds).Distinct()] : [];
        var points = new CanopyPoints(
            step, grid.Grid, isPitFree ? step.Get(Subcircle) : 0, step.Get(Highest), thresholds);
        Surface LayerOf(PointStage chosen, double edge) => new(
            chosen,
            new Interpolation(InterpolationMethod.Layer, Interpolation.GapOf(step))
            {
                LongestEdge = edge > 0 ? edge : double.PositiveInfinity,
            });

        Surface LayerFrom(double threshold) =>
            LayerOf(points.Where(PointFilter.NotBelow(threshold)), edges[threshold == 0 ? 0 : 1]);
        return new StackedLayers(
            points, grid, isPitFree ? [.. points.UsefulThresholds.Select(LayerFrom)] : [LayerOf(points, edges[0])]);
    }
}
