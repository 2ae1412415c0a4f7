using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Algorithms.Collections;

/// <summary>
/// The convex hull of a file's points or, if concave, the part of it that coarse cells with points cover.
/// </summary>
internal sealed class TileOutline(SurveyFile file, bool isConcave) : ISummary
{
    /// <summary>In mean point spacings. A cell of land is then as good as never empty by chance.</summary>
    private const double CellSize = 5;
    private const double MostCellsAlong = 1000;

    private readonly HashSet<Cell> cells = [];
    private readonly Grid grid = new(Math.Max(
        CellSize * Math.Sqrt(file.Box.Area / Math.Max(1, file.Header.PointCount)),
        Math.Max(Math.Max(file.Box.Width, file.Box.Height) / MostCellsAlong, file.Header.X.Scale)));

    private ConvexHull hull = ConvexHull.Empty;

    public void Add(PointSet points)
    {
        hull = hull.Union(ConvexHull.Of(points.FindOutline().Select(points.PositionOf)));
        for (int index = 0; isConcave && index < points.Count; index++)
        {
            Point2 position = points.PositionOf(index);
            cells.Add(new Cell(grid.ColumnOf(position.X), grid.RowOf(position.Y)));
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteList<Point2>([.. hull.Corners]);
        writer.WriteList<Cell>([.. cells]);
    }

    public void AddSaved(BinaryReader reader)
    {
        hull = hull.Union(ConvexHull.Of(reader.ReadList<Point2>()));
        cells.UnionWith(reader.ReadList<Cell>());
    }

    public Shape ToShape()
    {
        Shape convex = Shapes.PolygonOf(hull.Corners);
        var outline = new CellOutline();
        outline.Trace([.. cells]);
        return cells.Count == 0 ? convex : Shapes.FromWkb(outline.ToWkb(grid)).Intersection(convex);
    }
}
