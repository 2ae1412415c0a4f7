using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <summary>Gives each point the value of the raster cell that it lies in, whatever its height.</summary>
internal sealed class LabelledPoints : PointStage
{
    private readonly RasterStage labels;
    private readonly ExtraAttribute attribute;

    public LabelledPoints(PointStage points, RasterStage labels, ExtraAttribute attribute)
        : base(points)
    {
        this.labels = labels;
        this.attribute = attribute;
        Adds(attribute);
        Reads(points);
        Reads(labels);
    }

    public override int BytesPerPoint => sizeof(double);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override PointSet Compute(Chunk chunk, Box region)
    {
        PointSet points = chunk.Read(Source!, region).Share();
        Grid grid = labels.Grid;
        Raster raster = chunk.Read(labels, grid.Touching(points.Bounds));
        (CellWindow window, Axis alongX, Axis alongY) = (raster.Window, points.Lattice.X, points.Lattice.Y);
        ReadOnlySpan<double> cells = raster.Cells;
        ReadOnlySpan<int> x = points.Columns.X;
        ReadOnlySpan<int> y = points.Columns.Y;
        Span<double> values = points.AddAttribute(attribute.Name);
        for (int index = 0; index < values.Length; index++)
        {
            values[index] = cells[window.IndexOf(
                grid.ColumnOf(alongX.ToCoordinate(x[index])), grid.RowOf(alongY.ToCoordinate(y[index])))];
        }

        return points;
    }
}
