using CsCheck;
using NetTopologySuite.Geometries;

namespace LidarGisBridge.Tests.Algorithms;

public class GapTests : Workspace
{
    private const double Canopy = 20;

    [Fact]
    public void Gaps_are_the_connected_low_cells_for_any_chunks() =>
        Gen.Select(Gen.Int[0, 10_000], Gen.Int[1, 3], Gen.Int[3, 9]).Check(12, test =>
        {
            (int seed, int width, int chunkSize) = test;
            var random = new Random(seed);
            double[][] rows =
                Cells(17, 23, (_, _) => random.NextDouble() < 0.2 * width + 0.2 ? random.Next(2) : Canopy);
            SaveRaster("canopy.tif", rows);

            string call = $"locate-gaps --input ~/canopy.tif --min-width {width} --min-area 2";
            Run($"{call} --chunk-size {chunkSize} --output ~/gaps.gpkg");
            Run($"{call} --output ~/whole.gpkg");

            List<(int Row, int Column)[]> expected = FloodFill(Opened(rows, width)).FindAll(gap => gap.Length >= 2);
            LayerFile gaps = Layer("gaps.gpkg");
            gaps.MustEqual(Layer("whole.gpkg"));
            Assert.Equal(expected.Select((_, index) => index + 1.0), gaps["gapID"]);
            Assert.Equal(expected.Select(gap => (double)gap.Length), gaps["area"]);
            Assert.Equal(gaps["area"], gaps.Geometries.Select(shape => shape.Area));
            Assert.Equal(
                expected.Select(gap => Math.Round(gap.Average(cell => rows[cell.Row][cell.Column]), 3)),
                gaps["mean_height"]);
            Assert.All(gaps.Geometries.Zip(expected), pair => Assert.True(pair.First.IsValid && pair.Second.All(cell =>
                pair.First.Contains(new GeometryFactory().CreatePoint(
                    new Coordinate(cell.Column + 0.5, rows.Length - cell.Row - 0.5))))));
        });

    [Fact]
    public void A_ring_across_many_chunks_is_one_polygon_with_a_hole()
    {
        SaveRaster("canopy.tif", Cells(40, 40, (row, column) =>
            Math.Max(Math.Abs(row - 19.5), Math.Abs(column - 19.5)) is > 12 and < 15 ? 1 : Canopy));

        Run("locate-gaps --input ~/canopy.tif --chunk-size 6 --output ~/gaps.gpkg");

        var ring = (Polygon)Assert.Single((MultiPolygon)Assert.Single(Layer("gaps.gpkg").Geometries));
        Assert.Equal((5, 5), (ring.Shell.NumPoints, Assert.Single(ring.Holes).NumPoints));
        Assert.Equal([30 * 30 - 24 * 24], Layer("gaps.gpkg")["area"]);
        Assert.Equal([4 * 30 + 4 * 24], Layer("gaps.gpkg")["perimeter"]);
    }

    [Fact]
    public void A_gap_that_begins_in_the_area_is_whole_and_empty_cells_are_none()
    {
        SaveRaster("canopy.tif", Cells(10, 90, (row, _) => row < 3 ? 0 : row < 6 ? Canopy : double.NaN));

        Run("locate-gaps --input ~/canopy.tif --chunk-size 10 --extent 0,0,5,10 --output ~/gaps.gpkg");

        Assert.Equal([270], Layer("gaps.gpkg")["area"]);
    }

    [Fact]
    public void A_closed_canopy_has_no_gaps()
    {
        SaveRaster("canopy.tif", Cells(5, 5, (_, _) => Canopy));

        Run("locate-gaps --input ~/canopy.tif --output ~/gaps.gpkg");

        Assert.Equal(0, Layer("gaps.gpkg").Count);
        Refuses("locate-gaps --input ~/canopy.tif --min-width 500 --output ~/wide.gpkg", "min_width", "cells");
    }

    [Theory]
    [InlineData("")]
    [InlineData("--chunk-size 37")]
    public void A_real_canopy_has_the_published_gaps(string chunks)
    {
        string canopy = Repository.Shared("truth/repeat/cauaxi_2012.tif");

        Run($"locate-gaps --input {canopy} --height 10 --min-width 0 {chunks} --output ~/gaps.gpkg");

        Assert.Equal((58, 3437), (Layer("gaps.gpkg").Count, Math.Round(Layer("gaps.gpkg")["area"].Sum())));
    }

    private static double[][] Cells(int rows, int columns, Func<int, int, double> value) => [.. Enumerable
        .Range(0, rows).Select(row => Enumerable.Range(0, columns).Select(column => value(row, column)).ToArray())];

    private static SortedSet<(int Row, int Column)> Opened(double[][] rows, int width) =>
    [
        .. from top in Enumerable.Range(0, rows.Length - width + 1)
           from left in Enumerable.Range(0, rows[0].Length - width + 1)
           let square = Enumerable.Range(0, width * width)
               .Select(at => (Row: top + at / width, Column: left + at % width))
           where square.All(cell => rows[cell.Row][cell.Column] < 2)
           from cell in square
           select cell,
    ];

    private static List<(int Row, int Column)[]> FloodFill(SortedSet<(int Row, int Column)> left)
    {
        var gaps = new List<(int, int)[]>();
        while (left.Count > 0)
        {
            List<(int Row, int Column)> gap = [left.Min];
            left.Remove(left.Min);
            for (int next = 0; next < gap.Count; next++)
            {
                (int row, int column) = gap[next];
                gap.AddRange(
                    Enumerable.Range(0, 9).Select(at => (row + at / 3 - 1, column + at % 3 - 1)).Where(left.Remove));
            }

            gaps.Add([.. gap]);
        }

        return gaps;
    }
}
