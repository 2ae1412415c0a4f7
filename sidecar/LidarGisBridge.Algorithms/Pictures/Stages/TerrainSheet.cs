using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Pictures.Stages;

/// <summary>
/// A terrain raster as dots on a lattice fine enough for a picture. Their value is their light, 0 to 1.
/// </summary>
internal sealed class TerrainSheet
{
    private const int DotsAlong = 600;
    private const int CellsReadAlong = 1024;

    private readonly List<Dot> dots = [];
    private readonly Grid grid;

    public TerrainSheet(StoredRaster terrain, Box region, Area area)
    {
        grid = terrain.Grid;
        Spacing = Math.Max(Math.Max(region.Width, region.Height), 0.01) / DotsAlong;
        var lattice = new Grid(Spacing);
        foreach (CellWindow part in grid.Touching(region).Split(CellsReadAlong, CellsReadAlong)
            .Where(terrain.HasValuesIn))
        {
            using Raster cells = terrain.Read(part.Expand(1));
            CellWindow nodes = lattice.OwnedBy(grid.BoxOf(part).Intersect(region));
            dots.AddRange(Enumerable.Range(0, nodes.IsEmpty ? 0 : nodes.CellCount)
                .Select(index => lattice.CenterOf(nodes.CellAt(index)))
                .Where(area.Contains)
                .Select(place => Interpolate(cells, place))
                .Where(dot => !double.IsNaN(dot.Place.Z)));
        }
    }

    public double Spacing { get; }

    public IReadOnlyList<Dot> Dots => dots;

    /// <summary>Bilinear, and lit from the north-west as on a map.</summary>
    private Dot Interpolate(Raster cells, Point2 place)
    {
        (long column, long row) = (grid.ColumnOf(place.X - grid.CellSize / 2), grid.RowOf(place.Y + grid.CellSize / 2));
        Point2 corner = grid.CenterOf(column, row);
        (double east, double south) = ((place.X - corner.X) / grid.CellSize, (corner.Y - place.Y) / grid.CellSize);
        double InRow(int down) => double.Lerp(cells.At(column, row + down), cells.At(column + 1, row + down), east);
        double InColumn(int right) =>
            double.Lerp(cells.At(column + right, row), cells.At(column + right, row + 1), south);

        double rise = (InColumn(1) - InColumn(0) + InRow(1) - InRow(0)) / grid.CellSize;
        return new Dot(new Point3(place, double.Lerp(InRow(0), InRow(1), south)), 0.8 + 0.25 * Math.Tanh(2 * rise));
    }
}
