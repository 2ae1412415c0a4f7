using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Trees.Automatic;

/// <summary>The highest point at each peak of the smoothed canopy, with the height of that peak.</summary>
internal sealed class SmoothedCanopy : PointStage
{
    public const string Attribute = "smoothed height";
    public const double WidestMetres = 5;

    /// <summary>A peak's point is at most this many rows and columns from it.</summary>
    private const int FurthestPoint = 2;

    private readonly Grid grid;
    private readonly double heightUnit;
    private readonly float[] weights;

    /// <param name="deviation">That of a Gaussian, in the units of X and Y.</param>
    public SmoothedCanopy(PointStage points, double deviation)
        : base(points)
    {
        grid = new Grid(ReturnGrid.CellMetres / points.Crs.UnitLength);
        heightUnit = points.Crs.VerticalUnitLength;
        double cells = deviation / grid.CellSize;
        weights = SheetFilters.Gaussian(cells, (int)Math.Ceiling(3 * cells));
        Sets(new ColumnSet(default, Attribute));
        Reads(points, (Reach + 2) * grid.CellSize, PointFormula.ColumnsFor(points.HeightAttribute));
    }

    public override string HeightAttribute => Source!.HeightAttribute;

    public override Needs Needs => base.Needs with { FinestCell = grid.CellSize / 2 };

    private int Reach => FurthestPoint + CanopySurface.Reach + weights.Length;

    public override PointSet Compute(Chunk chunk, Box region)
    {
        PointSet around = chunk.Read(Source!, region.Expand((Reach + 2) * grid.CellSize));
        CellWindow cells = grid.Touching(region.Intersect(around.Bounds));
        List<(int Point, float Height)> found = cells.IsEmpty ? [] : Find(around, cells);
        found = [.. found.OrderBy(one => (one.Point, -one.Height)).DistinctBy(one => one.Point)];
        PointSet chosen = around.Select([.. found.Select(one => one.Point)]);
        chosen.Region = region;
        found.ConvertAll(one => (double)one.Height).CopyTo(chosen.AddAttribute(Attribute));
        return chosen;
    }

    private List<(int Point, float Height)> Find(PointSet points, CellWindow cells)
    {
        using var sheets = new Sheets(cells.Expand(Reach));
        using var returns = new ReturnGrid(grid, sheets.Window);
        returns.Add(points, HeightAttribute, heightUnit);
        Sheet highest = sheets.New();
        for (int index = 0; index < highest.Cells.Length; index++)
        {
            highest.Cells[index] = returns.Cells[index].Highest;
        }

        Sheet smoothed = new CanopySurface(sheets, highest).Smooth(weights);
        using Sheet greatest = smoothed.Greatest(1);
        var found = new List<(int Point, float Height)>();
        CellWindow near = cells.Expand(FurthestPoint);
        for (int place = 0; place < near.CellCount; place++)
        {
            Cell cell = near.CellAt(place);
            int index = sheets.Window.IndexOf(cell.Column, cell.Row);
            float height = smoothed.Cells[index];
            if (height > 0 && height == greatest.Cells[index] && PointAt(cell, returns) is { } point)
            {
                found.Add((point, height));
            }
        }

        return found;
    }

    /// <summary>Returns the highest point in the smallest square around a cell that has any.</summary>
    private static int? PointAt(Cell peak, ReturnGrid returns)
    {
        for (int radius = 1; radius <= FurthestPoint; radius++)
        {
            CellWindow square = new CellWindow(peak.Column, peak.Row, 1, 1).Expand(radius);
            Returns best = Enumerable.Range(0, square.CellCount)
                .Select(square.CellAt)
                .Select(cell => returns.At(cell.Column, cell.Row))
                .MaxBy(cell => cell.Highest);
            if (best.Count > 0)
            {
                return best.HighestPoint;
            }
        }

        return null;
    }
}
