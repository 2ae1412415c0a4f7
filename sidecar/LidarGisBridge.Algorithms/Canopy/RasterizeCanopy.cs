using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Canopy;

internal sealed class RasterizeCanopy : Algorithm
{
    private static readonly ChoiceParameter Method = new("method", "Method", "p2r")
    {
        Help = "p2r gives each cell the Z of its highest point.",
    };

    private static readonly NumberParameter Subcircle = new("subcircle", "Ring radius", NumberRange.NotNegative)
    {
        Help = "Replaces each point by eight on a ring of this radius, like the laser's footprint, which leaves fewer "
            + "empty cells. 0 switches it off.",
        Default = 0,
        Unit = Unit.Length,
        Methods = ["p2r"],
    };

    private static readonly OutputParameter Output = SharedParameters.RasterOutput("Canopy", "canopy");

    public override Declaration Declaration { get; } = new("rasterize_canopy", "Canopy model", Groups.Canopy)
    {
        Help = """
            Makes a raster of the top of the vegetation. Z is used as it is: normalised points give a canopy height
            model, and points with elevations a surface model. Cells without a point have no value.

            Every return and class counts, noise too. The filter -drop_class 7 18 -drop_withheld leaves that out.
            """,
        Example = "--input heights --output canopy.tif --res 0.5 --subcircle 0.2",
        Tags = ["CHM", "DSM", "surface", "height", "p2r", "grid_canopy"],
        Parameters = [SharedParameters.Resolution, Method, Subcircle, Output],
    };

    public override void Build(Step step)
    {
        PointGrid grid = step.GridOver(step.Points, step.Get(SharedParameters.Resolution));
        step.Outputs.Write(Output, new HighestPoint(step.Points, grid, step.Get(Subcircle)));
    }
}

/// <summary>The highest Z in each cell, to the millimetre.</summary>
internal sealed class HighestPoint(PointStage points, PointGrid grid, double ringRadius = 0)
    : BinnedRaster(points, grid, "Z", PointFields.XYZ, ringRadius)
{
    private const int SliceLength = 1024;

    private readonly (double X, double Y)[] offsets = ringRadius == 0
        ? [(0, 0)]
        : [.. Enumerable.Range(0, 8)
            .Select(eighth => double.SinCosPi(eighth / 4.0))
            .Select(unit => (ringRadius * unit.CosPi, ringRadius * unit.SinPi))];

    public override CellMerge Merge => CellMerge.Highest;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Bin(PointSet points, CellAccumulator cells)
    {
        Span<double> x = stackalloc double[SliceLength];
        Span<double> y = stackalloc double[SliceLength];
        Span<double> z = stackalloc double[SliceLength];
        for (int first = 0; first < points.Count; first += SliceLength)
        {
            int length = Math.Min(SliceLength, points.Count - first);
            points.Read("X", first, x[..length]);
            points.Read("Y", first, y[..length]);
            points.Read("Z", first, z[..length]);
            foreach (ref double height in z[..length])
            {
                height = Math.Round(height * 1000) * 0.001;
            }

            foreach ((double east, double north) in offsets)
            {
                cells.Add(x, y, z[..length], east, north);
            }
        }
    }
}
