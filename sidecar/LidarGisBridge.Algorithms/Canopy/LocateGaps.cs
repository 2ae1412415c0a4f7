using LidarGisBridge.Algorithms.Canopy.Stages;
using LidarGisBridge.Engine.Components;
using LidarGisBridge.Gdal.Vectors;
using NetTopologySuite.Geometries;

namespace LidarGisBridge.Algorithms.Canopy;

internal sealed class LocateGaps : Algorithm
{
    private const int WidestCells = 200;

    private static readonly InputParameter Input = new("input", "Canopy raster", ParameterKind.Raster)
    {
        Help = "A canopy height model with one band. Its empty cells are no gap, so fill pits and holes first.",
        IsRequired = true,
    };

    private static readonly NumberParameter Height = new("height", "Canopy height", NumberRange.Any)
    {
        Help = "A cell that is lower than this is open.",
        DefaultMetres = 2,
        Unit = Unit.Height,
    };

    private static readonly NumberParameter LeastWidth = new("min_width", "Least width", NumberRange.NotNegative)
    {
        Help = "Narrower openings are closed first, so that gaps do not leak between crowns. 0 keeps them.",
        DefaultMetres = 2,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter LeastArea = new("min_area", "Least area", NumberRange.NotNegative)
    {
        Help = "Smaller gaps are left out. It is in square metres, whatever the raster's unit.",
        Default = 10,
    };

    private static readonly OutputParameter Output = SharedParameters.LayerOutput("Gaps", "gaps");

    private static readonly FeatureSchema Schema = new(
        GeometryKind.MultiPolygon,
        new("gapID", FieldType.Integer),
        new("area", FieldType.Real),
        new("perimeter", FieldType.Real),
        new("mean_height", FieldType.Real));

    public override Declaration Declaration { get; } = new("locate_gaps", "Canopy gaps", Groups.Canopy)
    {
        Help = """
            Outlines the openings in a canopy height model. A gap is a set of connected cells that are lower than
            height; cells that touch at a corner are connected. A gap across any number of tiles is one polygon.

            Each has a gapID, from north to south, and its area, perimeter and mean_height in the units of the raster.
            """,
        Example = "--input canopy.tif --output gaps.gpkg",
        Tags = ["gap", "opening", "clearing", "disturbance", "ForestGapR"],
        Reads = Reads.Layers,
        Parameters = [Input, Height, LeastWidth, LeastArea, Output],
    };

    public override void Build(Step step)
    {
        RasterStage canopy = step.Raster(Input);
        double cellSize = canopy.Grid.CellSize;
        double width = Math.Max(1, Math.Ceiling(step.Get(LeastWidth) / cellSize - 1e-6));
        if (width > WidestCells)
        {
            throw LeastWidth.Refuse($"{step.Get(LeastWidth)}", $"at most {WidestCells} cells");
        }

        double height = step.Get(Height);
        double leastCells = step.Get(LeastArea) / Math.Pow(cellSize * step.UnitLength(Unit.Length), 2) - 1e-6;
        var gaps = new ConnectedCells(new Patches(canopy, value => value < height, (int)width), Connectivity.Corners)
        {
            Keeps = gap => gap.CellCount >= leastCells,
        };
        Feature Describe(Component gap, MultiPolygon outline) => Feature.Of(
            outline.ToWkb(),
            gap.Number,
            gap.CellCount * cellSize * cellSize,
            Math.Round(outline.Length, 6),
            Math.Round(gap.Measures[0].Mean, 3));
        step.Outputs.Write(Output, new ComponentOutlines(gaps, Schema, Describe));
    }
}
