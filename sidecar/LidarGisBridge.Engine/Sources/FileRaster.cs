using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Sources;

/// <summary>A raster in a file that GDAL reads.</summary>
internal sealed class FileRaster(RasterReader reader) : RasterStage(
    new RasterGrid(GridOf(reader.Layout), ExtentOf(reader.Layout)),
    [.. reader.Layout.Bands.Select(name => name.Length > 0 ? name : "Z")])
{
    public override CellType Type => reader.Layout.Type;

    public override DataCrs Crs { get; } = DataCrs.Of(reader.Layout.Crs);

    public override bool IsStored => true;

    public Box Bounds => Grid.BoxOf(Extent);

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        CellWindow common = window.Intersect(Extent);
        using var inside = new Raster(common, Bands.Count);
        for (int band = 0; band < Bands.Count && !common.IsEmpty; band++)
        {
            (int column, int row) = ((int)(common.Column - Extent.Column), (int)(common.Row - Extent.Row));
            reader.Read(band, column, row, inside.Width, inside.Height, inside.Band(band));
        }

        return inside.Crop(window);
    }

    /// <summary>
    /// Returns the grid with its origin near zero, so that a raster that we wrote has the grid that it was made on.
    /// </summary>
    private static Grid GridOf(RasterLayout layout)
    {
        double Origin(double edge) =>
            Math.IEEERemainder(edge, layout.CellSize) is var rest && Math.Abs(rest) > Grid.Tolerance ? rest : 0;
        return new Grid(layout.CellSize, Origin(layout.West), Origin(layout.North))
        {
            EastEdge = layout.West + layout.Width * layout.CellSize,
            SouthEdge = layout.North - layout.Height * layout.CellSize,
        };
    }

    private static CellWindow ExtentOf(RasterLayout layout)
    {
        Grid grid = GridOf(layout);
        double half = layout.CellSize / 2;
        return new CellWindow(
            grid.ColumnOf(layout.West + half), grid.RowOf(layout.North - half), layout.Width, layout.Height);
    }
}
