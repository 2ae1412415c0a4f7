using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification.Footprints;

/// <summary>
/// A raster with 1 where there is a building. Gaps between building points are closed, unless ground is seen in them,
/// as in an alley.
/// </summary>
internal sealed class BuildingCells : RasterStage
{
    public const double CellMetres = 0.25;

    /// <summary>In cells. It closes the gaps between points down to 1 point/m².</summary>
    private const int ClosingRadius = 6;

    /// <summary>In cells. Slanting pulses reach the ground this far under the eaves.</summary>
    private const int EavesRadius = 3;

    /// <summary>In cells. Thinner parts, such as a garden wall, are cut off.</summary>
    private const int OpeningRadius = 2;

    private const int Margin = 2 * (ClosingRadius + OpeningRadius);
    private const string BuildingCount = "building points";

    private readonly PointStage points;

    /// <param name="points">Those of buildings and of the ground.</param>
    public BuildingCells(PointStage points, RasterGrid grid)
        : base(grid, "building")
    {
        this.points = points;
        Reads(points, (Margin + 1) * Grid.CellSize, PointFields.Classification);
    }

    /// <summary>What to do at the end if there was no building point anywhere.</summary>
    public required Action<Counters> WhenEmpty { get; init; }

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        var raster = new Raster(window);
        CellWindow padded = window.Expand(Margin);
        PointSet around = chunk.Read(points, Grid.BoxOf(padded).Expand(Grid.CellSize / 2));
        if (!around.Columns.Classification.Contains(PointClasses.Building))
        {
            return raster;
        }

        chunk.Count(this, BuildingCount, 1);
        using Sheet built = CellsOf(around, padded, isBuilding: true);
        using Sheet ground = CellsOf(around, padded, isBuilding: false);
        using Sheet covered = Cover(built, ground);
        for (int cell = 0; cell < window.CellCount; cell++)
        {
            (int column, int row) = (Margin + cell % raster.Width, Margin + cell / raster.Width);
            raster.Cells[cell] = covered[column, row] > 0 ? 1 : double.NaN;
        }

        return raster;
    }

    public override void Conclude(Counters counters)
    {
        if (counters[BuildingCount] == 0)
        {
            WhenEmpty(counters);
        }
    }

    private static Sheet Cover(Sheet built, Sheet ground)
    {
        using Sheet eaves = Dilate(built, EavesRadius);
        Remove(eaves, from: ground);
        using Sheet bare = Dilate(ground, EavesRadius);
        using Sheet grown = Dilate(built, ClosingRadius);
        using Sheet closed = Morphology.Erode(grown, ClosingRadius);
        Remove(bare, from: closed);
        return Morphology.Open(closed, OpeningRadius);
    }

    private static void Remove(Sheet cells, Sheet from)
    {
        for (int cell = 0; cell < from.Cells.Length; cell++)
        {
            from.Cells[cell] *= 1 - cells.Cells[cell];
        }
    }

    private static Sheet Dilate(Sheet sheet, int radius)
    {
        using Sheet negated = sheet.Copy();
        negated.Negate();
        Sheet dilated = Morphology.Erode(negated, radius);
        dilated.Negate();
        return dilated;
    }

    /// <summary>Returns 1 for the cells with a point of a building, or with any other, and 0 for the rest.</summary>
    private Sheet CellsOf(PointSet around, CellWindow window, bool isBuilding)
    {
        var sheet = new Sheet((int)window.Width, (int)window.Height, 0);
        ReadOnlySpan<byte> classes = around.Columns.Classification;
        for (int index = 0; index < classes.Length; index++)
        {
            Point2 position = around.PositionOf(index);
            (long column, long row) = (Grid.ColumnOf(position.X), Grid.RowOf(position.Y));
            if (classes[index] == PointClasses.Building == isBuilding && window.Contains(column, row))
            {
                sheet.Cells[window.IndexOf(column, row)] = 1;
            }
        }

        return sheet;
    }
}
