using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Stages.Sources;

/// <summary>A point at the centre of each valid cell of a raster, row by row from the north-west.</summary>
internal sealed class RasterPoints : PointStage
{
    /// <summary>Holds the cell's value exactly, which Z does only to a tenth of a millimetre.</summary>
    public const string ValueAttribute = "cell value";

    private readonly RasterStage raster;

    public RasterPoints(RasterStage raster)
        : base(null)
    {
        this.raster = raster;
        Grid grid = raster.Grid;
        Lattice = new Lattice(
            new Axis(grid.CellSize, grid.XOf(0.5)), new Axis(grid.CellSize, grid.YOf(0.5)), new Axis(1e-4, 0));
        Reads(raster, grid.CellSize);
    }

    public override Survey Survey => throw new UsageException("This needs point clouds as its input, not a raster.");

    public override Lattice Lattice { get; }

    public override Box Bounds => raster is FileRaster ? raster.Domain : Box.Everything;

    public override IReadOnlyCollection<string> AttributeNames => ["X", "Y", "Z"];

    public override PointSet Compute(Chunk chunk, Box region)
    {
        Raster cells = chunk.Read(raster, raster.Grid.Touching(region.Intersect(Bounds)));
        ReadOnlySpan<double> values = cells.Band(0);
        var columns = new ColumnSet(PointFields.XYZ | PointFields.Id, ValueAttribute);
        var points = new PointSet(values.Length - values.Count(double.NaN), columns, Lattice) { Region = region };
        Span<int> x = points.Columns.X;
        Span<int> y = points.Columns.Y;
        Span<int> z = points.Columns.Z;
        Span<long> ids = points.Columns.Id;
        Span<double> exact = points.Attribute(ValueAttribute);
        for (int index = 0, count = 0; index < values.Length; index++)
        {
            if (!double.IsNaN(values[index]))
            {
                (long column, long row) =
                    (cells.Window.Column + index % cells.Width, cells.Window.Row + index / cells.Width);
                (x[count], y[count]) = (checked((int)column), checked((int)-row));
                z[count] = (int)Axis.Round(Lattice.Z.ToSteps(values[index]));
                ids[count] = (row << 32) + column;
                exact[count++] = values[index];
            }
        }

        return points;
    }
}
