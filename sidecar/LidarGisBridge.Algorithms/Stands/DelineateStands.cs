using LidarGisBridge.Algorithms.Stands.Delineation;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Stands;

internal sealed class DelineateStands : Algorithm
{
    public static readonly NumberParameter LeastArea = new("min_area", "Smallest stand (ha)", NumberRange.Positive)
    {
        Help = "In hectares. A stand is smaller only where boundaries or the rim of the data leave no more.",
        Default = 0.5,
    };

    public static readonly NumberParameter TypicalArea = new("typical_area", "Typical stand (ha)", NumberRange.Positive)
    {
        Help = "In hectares. Even forest is cut into stands of about this area, and varied forest into smaller ones.",
        Default = 3,
    };

    /// <summary>Of an inventory's metrics, these tell height, cover and structure.</summary>
    private static readonly string[] UsualBands = ["zq95", "zmean", "cover", "zsd"];

    private static readonly InputParameter Input = new("input", "Metrics or canopy raster", ParameterKind.Raster)
    {
        Help = "The metrics of forest_inventory, a canopy height model, or any other raster.",
        IsRequired = true,
    };

    private static readonly InputParameter Limits = new("boundaries", "Boundaries", ParameterKind.LineOrPolygonLayer)
    {
        Help = "Lines or polygons, such as roads and properties, that no stand crosses.",
    };

    private static readonly TextParameter Bands = new("bands", "Bands")
    {
        Help = "The names or numbers of the bands in which a stand is to be alike, separated by commas. By default "
            + "zq95, zmean, cover and zsd if the raster has them, and otherwise all.",
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = new("output", "Stands", ParameterKind.LayerOutput)
    {
        Help = "Polygons with stand, a number from north to south, area_ha and the mean of each band.",
        IsRequired = true,
        Style = "stands",
    };

    public override Declaration Declaration { get; } = new("delineate_stands", "Draw stands", Groups.Stands)
    {
        Help = """
            Cuts a forest into stands that are alike in height, cover and structure. The polygons are valid and smooth,
            share their edges exactly, and together cover the cells that have values. An area or extent cuts them.

            Neighbouring cells are joined, the most alike first. Two parts that differ clearly stay apart as soon as
            each has the least area.
            """,
        Example = "--input inventory/metrics.tif --min-area 0.2 --typical-area 0.5 --output drawn.gpkg",
        Tags = ["compartments", "segmentation", "stand delineation", "microstands"],
        Reads = Reads.Layers,
        Parameters = [Input, LeastArea, TypicalArea, Limits, Bands, Output],
    };

    public static int[] UsualBandsOf(RasterStage raster)
    {
        int[] usual = [.. UsualBands.Select(name => raster.Bands.ToList().IndexOf(name))];
        return usual.Contains(-1) ? [.. Enumerable.Range(0, raster.Bands.Count)] : usual;
    }

    public override void Build(Step step)
    {
        RasterStage raster = step.Bands(Input);
        (double least, double typical) = (step.Get(LeastArea), step.Get(TypicalArea));
        if (step.Has(TypicalArea) && typical < least)
        {
            throw TypicalArea.Refuse($"{typical}", $"at least min_area, {least}");
        }

        int[] bands = step.Has(Bands) ? ChosenBands(step.Get(Bands), raster) : UsualBandsOf(raster);
        var delineator = new Delineator(step, step.Store(raster), bands, least, Math.Max(least, typical))
        {
            Boundaries = step.Has(Limits) ? Limits.Blame(() => BoundariesOf(step)) : new([]),
            AddsMeans = true,
        };
        step.Outputs.Write(Output, delineator.ToLayer());
    }

    private static int[] ChosenBands(string names, RasterStage raster) =>
        [.. names.Split(',', StringSplitOptions.TrimEntries).Select(name =>
            (int.TryParse(name, out int number) ? number - 1 : raster.Bands.ToList().IndexOf(name)) is var band
            && band >= 0 && band < raster.Bands.Count
                ? band
                : throw Bands.Refuse(name, $"among {string.Join(", ", raster.Bands)}, or a number from 1"))];

    private static Boundaries BoundariesOf(Step step)
    {
        var boundaries = new Boundaries(step.Layer(Limits).Read().Select(row => row.Shape));
        string source = step.Get(Limits);
        step.RequireOverlap(source, Box.Around(boundaries.Lines.Select(line => line.EnvelopeInternal.ToBox())));
        return boundaries.Lines.Length > 0
            ? boundaries
            : throw new JobException($"{source} holds no line or polygon; choose or select some as boundaries.");
    }
}
