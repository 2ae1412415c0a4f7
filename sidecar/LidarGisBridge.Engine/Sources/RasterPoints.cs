using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Sources;

/// <summary>A point at the centre of each valid cell of a raster, row by row from the north-west.</summary>
internal sealed class RasterPoints : PointStage
{
    /// <summary>Holds the cell's value exactly, which Z does only to a tenth of a millimetre.</summary>
    private const string ValueAttribute = "cell value";

    /// <summary>The steps are fine enough for other places to be interpolated on the same lattice.</summary>
    private const int StepsPerCell = 64;

    private readonly RasterStage raster;
    private readonly Cell origin;

    /// <param name="near">A place in or near the raster, from which steps are counted so that they fit in 32
    /// bits.</param>
    public RasterPoints(RasterStage raster, Point2 near)
        : base(null)
    {
        this.raster = raster;
        Grid grid = raster.Grid;
        origin = new Cell(grid.ColumnOf(near.X), grid.RowOf(near.Y));
        (double x, double y) = grid.CenterOf(origin.Column, origin.Row);
        double step = grid.CellSize / StepsPerCell;
        Lattice = new Lattice(new Axis(step, x), new Axis(step, y), new Axis(1e-4, 0));
        Reads(raster, grid.CellSize);
    }

    public override double Spacing => raster.Grid.CellSize;

    public override Survey Survey => throw new UsageException("This needs point clouds as its input, not a raster.");

    public override Lattice Lattice { get; }

    public override Box Bounds => raster.IsStored ? raster.Grid.BoxOf(raster.Extent) : Box.Everything;

    public override string HeightAttribute => ValueAttribute;

    public override IReadOnlyCollection<string> AttributeNames => ["X", "Y", "Z"];

    public override IEnumerable<Box> DataBoxesIn(Box region) => raster.DataBoxesIn(region);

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
                x[count] = checked((int)(StepsPerCell * (column - origin.Column)));
                y[count] = checked((int)(StepsPerCell * (origin.Row - row)));
                z[count] = (int)Axis.Round(Lattice.Z.ToSteps(values[index]));
                ids[count] = (row << 32) + column;
                exact[count++] = values[index];
            }
        }

        return points;
    }
}
