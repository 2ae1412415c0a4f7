using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Classification.BareEarth;

/// <summary>
/// Points over cells of one metre, and the lowest of each cell. Positions are in metres, whatever the data's units: X
/// eastwards and Y southwards from the corner of the first cell.
/// </summary>
internal sealed class LowestPoints : IDisposable
{
    private const double MostCells = 4e8;

    private readonly PooledArray<int> cellOfPoint;
    private readonly PooledArray<int> pointOfCell;

    /// <summary>A copy of the points of the cells, which lie all over the cloud and are needed many times.</summary>
    private readonly PointSet inCells;
    private readonly Lattice inMetres;

    public LowestPoints(PointSet points, double metresPerLength, double metresPerHeight)
    {
        Points = points;
        var grid = new Grid(1 / metresPerLength);
        CellWindow window = WindowOver(points, grid);
        (Width, Height) = ((int)window.Width, (int)window.Height);
        (Axis x, Axis y, Axis z) = (points.Lattice.X, points.Lattice.Y, points.Lattice.Z);
        inMetres = new Lattice(
            new Axis(x.Scale * metresPerLength, (x.Offset - grid.XOf(window.Column)) * metresPerLength),
            new Axis(-y.Scale * metresPerLength, (grid.YOf(window.Row) - y.Offset) * metresPerLength),
            new Axis(z.Scale * metresPerHeight, z.Offset * metresPerHeight));
        cellOfPoint = new PooledArray<int>(points.Count);
        pointOfCell = new PooledArray<int>(window.CellCount);
        Elevations = NewSheet(float.NaN);
        FindCells(grid, window);
        FindLowest();
        inCells = points.Permute(pointOfCell.Span, PointFields.XYZ);
    }

    public PointSet Points { get; }

    public int Width { get; }

    public int Height { get; }

    public ReadOnlySpan<int> CellOfPoint => cellOfPoint.Span;

    /// <summary>The Z of each cell's lowest point.</summary>
    public Sheet Elevations { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ElevationOf(int steps) => inMetres.Z.ToCoordinate(steps);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Point3 PositionOf(int point) => PositionIn(Points.Columns, point);

    /// <summary>The position of the lowest point of a cell that is not empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Point3 In(int cell) => PositionIn(inCells.Columns, cell);

    /// <summary>Lists the lowest points of all cells that are not empty, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int ListInto(Span<int> points)
    {
        int count = 0;
        for (int cell = 0; cell < pointOfCell.Length; cell++)
        {
            points[count] = pointOfCell[cell];
            count += float.IsNaN(Elevations.Cells[cell]) ? 0 : 1;
        }

        return count;
    }

    public Sheet NewSheet(float value) => new(Width, Height, value);

    public void Dispose()
    {
        cellOfPoint.Dispose();
        pointOfCell.Dispose();
        inCells.Dispose();
        Elevations.Dispose();
    }

    /// <summary>It starts at an even column and row, so that chunks also agree on cells of twice the size.</summary>
    private static CellWindow WindowOver(PointSet points, Grid grid)
    {
        Box bounds = points.Bounds;
        var window = CellWindow.Between(
            grid.ColumnOf(bounds.MinX) & ~1L,
            grid.RowOf(bounds.MaxY) & ~1L,
            grid.ColumnOf(bounds.MaxX) + 1,
            grid.RowOf(bounds.MinY) + 1);
        return (double)window.Width * window.Height <= MostCells
            ? window
            : throw new JobException(
                "A chunk and its buffer are too wide to find the ground in; choose a smaller chunk_size.");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Point3 PositionIn(PointColumns points, int row) => new(
        inMetres.X.ToCoordinate(points.X[row]), inMetres.Y.ToCoordinate(points.Y[row]), ElevationOf(points.Z[row]));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindCells(Grid grid, CellWindow window)
    {
        const int SliceLength = 512;
        Span<double> x = stackalloc double[SliceLength];
        Span<double> y = stackalloc double[SliceLength];
        for (int first = 0; first < Points.Count; first += SliceLength)
        {
            int length = Math.Min(SliceLength, Points.Count - first);
            Points.Read("X", first, x[..length]);
            Points.Read("Y", first, y[..length]);
            grid.IndexesIn(window, x, y, cellOfPoint.Span.Slice(first, length));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindLowest()
    {
        ReadOnlySpan<int> x = Points.Columns.X;
        ReadOnlySpan<int> y = Points.Columns.Y;
        ReadOnlySpan<int> z = Points.Columns.Z;
        ReadOnlySpan<int> cells = cellOfPoint.Span;
        Span<int> lowest = pointOfCell.Span;
        Span<float> elevations = Elevations.Cells;
        lowest.Clear();
        for (int point = 0; point < cells.Length; point++)
        {
            int cell = cells[point];
            float elevation = (float)ElevationOf(z[point]);

            // Among equals the position decides, so that the order of the points does not.
            if (!(elevation >= elevations[cell])
                || (elevation == elevations[cell]
                    && (x[point], y[point]).CompareTo((x[lowest[cell]], y[lowest[cell]])) < 0))
            {
                (lowest[cell], elevations[cell]) = (point, elevation);
            }
        }
    }
}
