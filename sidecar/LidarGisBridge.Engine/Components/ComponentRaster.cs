using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Components;

/// <summary>A raster in which the cells of each kept component have one value, and all others are empty.</summary>
internal sealed class ComponentRaster : RasterStage
{
    private readonly ConnectedCells components;
    private readonly Func<Component, double> valueOf;

    public ComponentRaster(ConnectedCells components, string band, Func<Component, double> valueOf)
        : base(components.Layout, band)
    {
        (this.components, this.valueOf) = (components, valueOf);
        Awaits(components);
    }

    public override bool IsStored => true;

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        var raster = new Raster(window);
        foreach ((CellRun[] runs, Component[] wholes) in components.Read(Grid.BoxOf(window)))
        {
            double[] values = Array.ConvertAll(wholes, whole => whole.Number > 0 ? valueOf(whole) : double.NaN);
            foreach (CellRun run in runs)
            {
                if (run.Cells.Intersect(window) is { IsEmpty: false } cells)
                {
                    raster.RowOf(cells, run.Row).Fill(values[run.Part]);
                }
            }
        }

        return raster;
    }
}
