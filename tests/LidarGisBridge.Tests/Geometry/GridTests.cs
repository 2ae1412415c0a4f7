using CsCheck;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using NetTopologySuite.Geometries;

namespace LidarGisBridge.Tests.Geometry;

public class GridTests
{
    [Theory]
    [InlineData(6)]
    [InlineData(10)]
    [InlineData(100)]
    public void T2_a_point_on_a_border_goes_east_and_south_whatever_its_offset(int centimetres)
    {
        var grid = new Grid(centimetres / 100.0);
        for (long stored = 527_435_700; stored < 527_436_700; stored++)
        {
            foreach (double coordinate in (double[])[stored * 0.01, (stored - 527_000_000) * 0.01 + 5_270_000])
            {
                Assert.Equal(stored / centimetres, grid.ColumnOf(coordinate));
                Assert.Equal(-((stored + centimetres - 1) / centimetres), grid.RowOf(coordinate));
            }
        }
    }

    [Theory]
    [InlineData(0.1, 5_274_357, 0)]
    [InlineData(0.25, -300, 0.15)]
    [InlineData(20, -20, 0)]
    public void Many_positions_at_once_get_the_cells_of_each_alone(double cellSize, double first, double shift)
    {
        double[] places = [.. Enumerable.Range(0, 4003).Select(step => first + step * 0.01)];
        var grid = new Grid(cellSize, 3, -7) { EastEdge = places[2300] + shift, SouthEdge = places[1300] + shift };
        long[] columns = new long[places.Length];
        long[] rows = new long[places.Length];

        grid.ColumnsOf(places, columns, shift);
        grid.RowsOf(places, rows, shift);

        Assert.Equal(places.Select(x => grid.ColumnOf(x + shift)), columns);
        Assert.Equal(places.Select(y => grid.RowOf(y + shift)), rows);
    }

    [Theory]
    [InlineData(0.5, 9.5, 0, 10)]
    [InlineData(0, 10, 0, 12)]
    [InlineData(-4, -2, -4, 0)]
    [InlineData(3, 3, 2, 4)]
    public void The_extent_follows_the_formula_on_both_sides_of_zero(double min, double max, double low, double high)
    {
        var grid = new Grid(2);

        Assert.Equal(new Box(low, low, high, high), grid.BoxOf(grid.Covering(new Box(min, min, max, max))));
    }

    [Fact]
    public void Points_on_the_south_edge_join_the_last_row()
    {
        Grid grid = new Grid(2).EndingAt(10);

        Assert.Equal(grid.RowOf(11), grid.RowOf(10));
        Assert.Equal(grid.RowOf(11), grid.RowOf(12));
        Assert.True(double.IsNaN(new Grid(2).EndingAt(10.5).SouthEdge));
    }

    [Fact]
    public void A_box_owns_the_cells_whose_centre_it_owns() => Gen.Int[-40, 40].Array[4].Check(200, sides =>
    {
        var grid = new Grid(1);
        var box =
            new Box(sides[0] / 4.0, sides[1] / 4.0, (sides[0] + 41 + sides[2]) / 4.0, (sides[1] + 41 + sides[3]) / 4.0);
        CellWindow owned = grid.OwnedBy(box);

        foreach (CellWindow cell in grid.Covering(box).Expand(1).Split(1, 1))
        {
            Point2 center = grid.CenterOf(cell.Column, cell.Row);
            Assert.Equal(box.Owns(center.X, center.Y), owned.Contains(cell));
        }
    });

    [Fact]
    public void Outlines_of_any_cells_are_valid_and_cover_exactly_them() => Gen.Int[0, 9].Array[64].Check(300, lots =>
    {
        Cell[] cells =
            [.. Enumerable.Range(0, 64).Where(at => lots[at] < 7).Select(at => new Cell(at % 8 - 3, at / 8))];
        var tracer = new CellOutline();
        tracer.Trace([.. cells.Select(cell => new Cell(cell.Row, cell.Column)), new Cell(-5, -5)]);

        tracer.Trace(cells);

        var outline = (MultiPolygon)Shapes.FromWkb(tracer.ToWkb(new Grid(1)));
        Assert.True(outline.IsValid);
        Assert.Equal(cells.Length, outline.Area);
        Assert.All(cells, cell =>
            Assert.True(outline.Contains(new NetTopologySuite.Geometries.Point(cell.Column + 0.5, -cell.Row - 0.5))));
    });
}
