using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Points.Stages;

/// <summary>
/// The area that a file's points cover, as lidR estimates it: by occupied cells, or else by the hull.
/// </summary>
internal sealed class CoveredArea(CoveredArea.Units units) : ISummary
{
    private const double SmallBox = 1000;
    private const double SparseDensity = 0.5;

    /// <summary>Of half the usual side, so that either side can be counted afterwards.</summary>
    private readonly HashSet<Cell> cells = [];
    private ConvexHull hull = ConvexHull.Empty;
    private long count;

    public double Area
    {
        get
        {
            double box = hull.Bounds.Area;
            if (box < SmallBox || count / box < SparseDensity || units.Side == 0)
            {
                return ConvexHull.AreaOf(hull.Corners);
            }

            return box < units.LargestFineBox && count / box > units.LeastFineDensity
                ? cells.Count * units.Side * units.Side / 4
                : cells.DistinctBy(cell => (cell.Column >> 1, cell.Row >> 1)).Count() * units.Side * units.Side;
        }
    }

    public void Add(PointSet points)
    {
        var grid = new Grid(units.Side / 2);
        count += points.Count;
        hull = ConvexHull.Of([.. hull.Corners, .. points.FindOutline().Select(points.PositionOf)]);
        for (int index = 0; units.Side > 0 && index < points.Count; index++)
        {
            Point2 position = points.PositionOf(index);
            cells.Add(new Cell(grid.ColumnOf(position.X), grid.RowOf(position.Y)));
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(count);
        writer.WriteList<Point2>([.. hull.Corners]);
        writer.WriteList<Cell>([.. cells]);
    }

    public void AddSaved(BinaryReader reader)
    {
        count += reader.ReadInt64();
        hull = ConvexHull.Of([.. hull.Corners, .. reader.ReadList<Point2>()]);
        cells.UnionWith(reader.ReadList<Cell>());
    }

    /// <param name="Side">Of a cell, which is halved for a small and dense file; 0 for the hull always.</param>
    internal sealed record Units(double Side, double LargestFineBox, double LeastFineDensity)
    {
        public static Units Of(CoordinateSystem? crs) => crs switch
        {
            null => new(4, 10_000, 0.375),
            { IsGeographic: true } => new(0, 0, 0),
            { UnitLength: 1 } => new(2, 10_000, 1.5),
            _ => new(6, 107_000, 1.0 / 6),
        };
    }
}
