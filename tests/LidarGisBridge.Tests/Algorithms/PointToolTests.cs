using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Tests.Algorithms;

public class PointToolTests : Workspace
{
    [Fact]
    public void Moved_and_thinned_points_give_the_raster_of_the_same_points_in_a_file()
    {
        SaveTiles("tiles", Clouds.Forest(100, 100), 50);
        Run("write-lax --input ~/tiles");
        const string Filter = "--filter \"-keep_every_nth 2 -rotate_xy 30 0 0 -translate_x 500\"";

        Run($"filter-points --input ~/tiles {Filter} --output ~/moved.laz");
        Run("rasterize-terrain --input ~/moved.laz --output ~/expected.tif");
        Outcome outcome = Run($"rasterize-terrain --input ~/tiles {Filter} --chunk-size 30 --output ~/direct.tif");

        Raster("direct.tif").MustEqual(Raster("expected.tif"));
        Assert.DoesNotContain("wrong bounds", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Time_flags_pass_a_format_without_time_and_select_clears_the_rest()
    {
        Save("a.laz", [new Point(1, 2, 3, Class: 2) { Intensity = 9, Return = 2, Returns = 3 }], new(Format: 0));
        Run("add-attribute --input ~/a.laz --name extra --value 5 --output ~/b.laz");

        Run("filter-points --input ~/b.laz --filter \"-keep_gps_time 5 6\" --select xyzcr --output ~/c.laz");
        Run("filter-points --input ~/b.laz --select \"* -i\" --output ~/d.laz");

        Assert.Equal([new Point(1, 2, 3, Class: 2) { Return = 2, Returns = 0 }], Points("c.laz").All);
        Assert.Equal(0, Points("c.laz").Header.Layout.ExtraByteCount);
        Assert.Equal((0, 5), (Points("d.laz")["Intensity"][0], Points("d.laz")["extra"][0]));
        Refuses("filter-points --input ~/b.laz --select q --output ~/x.laz", "select");
    }

    [Fact]
    public void Duplicates_go_within_a_file_only()
    {
        Point[] cloud = [.. Clouds.Thicket(3000, 10)
            .Select(point => point with { X = (int)point.X, Y = (int)point.Y, Z = (int)point.Z })];
        Save("tiles/a.laz", cloud);
        Save("tiles/b.laz", cloud);

        Run("filter-duplicates --input ~/tiles --chunk-size 3 --output ~/out.laz");

        Point[] firsts = [.. cloud.DistinctBy(point => (point.X, point.Y, point.Z))];
        Assert.Equal([.. firsts, .. firsts], Points("out.laz").All);
    }

    [Fact]
    public void Plots_gather_from_all_tiles_share_points_and_decode_no_block_twice()
    {
        Point[] cloud = SaveTiles("tiles", Clouds.Thicket(4000, 40), 20);
        SaveLayer("plots.gpkg", ("POINT(20 20)", 7), ("POINT(23 20)", 8), ("POINT(90 90)", 9));
        Point[] Around(params double[] eastings) =>
            [.. cloud.Where(point => eastings.Any(x => point.SquaredDistanceTo(x, 20) <= 25))];

        Outcome outcome = Run(
            "clip-roi --input ~/tiles --roi ~/plots.gpkg --radius 5 --output ~/out/{treeID}_{XLEFT}.laz");
        Run("clip-roi --input ~/tiles --roi ~/plots.gpkg --radius 5 --output ~/all.laz");

        Assert.Equal(["7_15.laz", "8_18.laz"], Listing("out"));
        Assert.Equal(Around(20), Points("out/7_15.laz").All);
        Assert.Equal(Around(23), Points("out/8_18.laz").All);
        Assert.Equal(Around(20, 23), Points("all.laz").All);
        Assert.Contains("hold no points: the features 3", outcome.Errors, StringComparison.Ordinal);
        Assert.Contains("4,000 points decoded", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_fields_value_cannot_lead_out_of_the_output_folder()
    {
        Save("a.laz", Clouds.Thicket(500, 10));
        Save("plots.csv", "X,Y,name\n2,2,../../up\n5,5,..\n8,8,a\\b\n");
        Save("twins.csv", "X,Y,name\n2,2,same\n5,5,same\n");

        Run("clip-roi --input ~/a.laz --roi ~/plots.csv --radius 2 --output ~/out/{name}/plot.laz");

        Assert.Equal(["_._.._up/plot.laz", "__/plot.laz", "a_b/plot.laz"], Listing("out"));
        Refuses("clip-roi --input ~/a.laz --roi ~/twins.csv --radius 2 --output ~/{name}.laz", "same.laz");
        Refuses("clip-roi --input ~/a.laz --roi ~/twins.csv --radius 2 --output ~/{nmae}.laz", "{name}");
    }

    [Fact]
    public void A_polygon_has_its_west_and_south_edges_and_not_its_hole()
    {
        Point[] cloud = [.. Enumerable.Range(0, 49).Select(index => new Point(index % 7, index / 7, 0))];
        Save("a.laz", cloud);
        SaveLayer("roi.gpkg", ("POLYGON((1 1, 5 1, 5 5, 1 5, 1 1), (2 2, 3 2, 3 3, 2 3, 2 2))", 1));

        Run("clip-roi --input ~/a.laz --roi ~/roi.gpkg --output ~/out.laz");

        Assert.Equal(
            cloud.Where(point => point is { X: >= 1 and < 5, Y: >= 1 and < 5 } and not { X: 2, Y: 2 }),
            Points("out.laz").All);
        Refuses("clip-roi --input ~/a.laz --output ~/x.laz", "roi");
    }

    [Fact]
    public void A_transect_is_turned_along_x_whichever_end_comes_first()
    {
        Save("a.laz", [new Point(13, 24, 1), new Point(16, 28, 2), new Point(16, 20, 3), new Point(19, 32, 4)]);

        Run("clip-transect --input ~/a.laz --p1 18,30.67 --p2 10,20 --width 2 --xz --output ~/out.laz");

        Assert.Equal([new Point(0, 0, 1), new Point(5, 0, 2)], Points("out.laz").All);
        Assert.DoesNotContain(Points("out.laz").Header.Records, DeclaredCrs.IsCrsRecord);
    }

    [Theory]
    [InlineData("highest", -1)]
    [InlineData("lowest", 1)]
    public void The_extreme_point_of_a_cell_is_the_first_among_equals(string method, int sign)
    {
        Point[] cloud = SaveTiles(
            "tiles", Clouds.Thicket(5000, 20).Select(point => point with { Z = (int)point.Z }), 10);

        Run($"decimate-points --input ~/tiles --method {method} --res 3 --chunk-size 7 --output ~/out.laz");

        HashSet<Point> kept =
            [.. cloud.GroupBy(point => CellOf(point, 3), (_, cell) => cell.MinBy(point => sign * point.Z)!)];
        Assert.Equal(cloud.Where(kept.Contains), Points("out.laz").All);
    }

    [Theory]
    [InlineData("random --density 2")]
    [InlineData("random --density 1 --use-pulse")]
    [InlineData("homogenize --density 2")]
    [InlineData("homogenize --density 1 --use-pulse")]
    [InlineData("random_per_voxel --n 3 --res 5,10")]
    public void Draws_have_their_size_follow_the_seed_and_ignore_chunks(string method)
    {
        // Three returns of each pulse lie above one another.
        Point[] pulses = [.. Clouds.Thicket(8000, 39.9).Where(point => point is { Y: > 0, Z: < 30 })];
        Save("a.laz", pulses.SelectMany(
            pulse => Enumerable.Range(1, 3).Select(rank => pulse with { Z = Math.Round(pulse.Z / rank, 2) })));
        Point[] Draw(string options)
        {
            Run($"decimate-points --input ~/a.laz --method {method} {options} --output ~/out.laz");
            return Points("out.laz").All;
        }

        Point[] drawn = Draw("--chunk-size 13");

        Assert.Equal(drawn, Draw("--threads 1"));
        Assert.NotEqual(drawn, Draw("--seed 1"));
        Assert.InRange(drawn.Average(point => point.X), 19, 21);
        int covered = pulses.DistinctBy(point => CellOf(point, 1)).Count();
        Assert.Equal(
            method.Split(' ') switch
            {
                ["random", .., "--use-pulse"] => 3 * covered,
                ["random", ..] => 2 * covered,
                ["homogenize", .., "--use-pulse"] => 3 * 1600,
                ["homogenize", ..] => 2 * 1600,
                _ => 3 * 64 * 3,
            },
            drawn.Length);
    }

    [Fact]
    public void A_voxel_gives_its_centre_and_mean_intensity()
    {
        Point[] cloud = SaveTiles("tiles", Clouds.Thicket(3000, 6), 3);

        Run("voxelize-points --input ~/tiles --res 1.25,8 --chunk-size 2 --output ~/out.laz");

        static double Middle(double coordinate) => (Math.Floor(coordinate / 1.25) + 0.5) * 1.25;
        Assert.Equal(
            cloud.GroupBy(
                point => new Point(Middle(point.X), Middle(point.Y), 8 * Math.Floor(point.Z / 8 + 0.5), Class: 0),
                (center, points) =>
                    center with { Return = 0, Returns = 0, Intensity = (int)points.Average(point => point.Intensity) }),
            Points("out.laz").All);
    }

    [Fact]
    public void Points_take_the_values_of_cells_and_of_the_last_polygon()
    {
        Save("a.laz", [new Point(0.5, 1.5, 0), new Point(2, 0, 0), new Point(1.5, 1.5, 0), new Point(9, 9, 0)]);
        SaveRaster("r.tif", [[1, double.NaN], [3, 4]]);
        Save(
            "stands.csv",
            "WKT,species\n\"POLYGON((0 0,3 0,3 3,0 3,0 0))\",pine\n\"POLYGON((1 1,2 1,2 2,1 2,1 1))\",=fir\n");
        double[] Merge(string options, string attribute)
        {
            Run($"merge-spatial --input ~/a.laz --source {options} --output ~/out.laz");
            return Points("out.laz")[attribute];
        }

        Assert.Equal([1, 4, double.NaN, double.NaN], Merge("~/r.tif", "id"));
        Assert.Equal([1, 1, 2, double.NaN], Merge("~/stands.csv", "id"));
        Assert.Equal([1, 1, 1, 0], Merge("~/stands.csv --attribute inside", "inside"));
        Assert.Equal([2, 2, 1, double.NaN], Merge("~/stands.csv --attribute species", "species"));
        Assert.Equal("code,species\n1,'=fir\n2,pine\n", File.ReadAllText(PathOf("out.laz.codes.csv")));
    }

    [Theory]
    [InlineData(200, 257)]
    [InlineData(300, 1)]
    public void Colours_are_widened_only_if_all_have_eight_bits(int brightest, int factor)
    {
        Save("a.laz", [new Point(0.5, 0.5, 1), new Point(30.5, 0.5, brightest)]);
        Save("b.laz", [new Point(0.5, 0.5, 1), new Point(10.5, 0.5, 1)]);
        Run("pixel-metrics --input ~/a.laz --res 1 --metrics \"r=max(Z); g=7.9; b=0\" --output ~/image.tif");

        Run("merge-spatial --input ~/a.laz --source ~/image.tif --chunk-size 10 --output ~/out.laz");

        Assert.Equal(3, Points("out.laz").Header.Layout.Format);
        Assert.Equal([factor, brightest * factor], Points("out.laz")["R"]);
        Assert.Equal([7 * factor, 7 * factor], Points("out.laz")["G"]);
        Fails("merge-spatial --input ~/b.laz --source ~/image.tif --output ~/x.laz", "no colour at 10.5,0.5");
    }

    [Fact]
    public void Reprojecting_to_degrees_and_back_loses_nothing_that_counts()
    {
        Point[] cloud = [new(500_000, 0, 12.5), new(510_000.25, 20_000.5, 30)];
        Save("a.laz", cloud, new PointFileStyle(Epsg: 32633));
        Save("nowhere.laz", cloud, new PointFileStyle(Epsg: null));

        Run("reproject --input ~/a.laz --crs EPSG:4326 --output ~/degrees.laz");
        Run("reproject --input ~/degrees.laz --crs EPSG:32633 --output ~/back.laz");

        LasHeader header = Points("degrees.laz").Header;
        Assert.Equal(new Point(15, 0, 12.5), Points("degrees.laz").All[0]);
        Assert.Equal((4326, 1e-7, 12), (new DeclaredCrs(header).Epsg, header.X.Scale, header.Z.Offset));
        Assert.All(
            Points("back.laz").All.Zip(cloud),
            pair => Assert.InRange(pair.First.SquaredDistanceTo(pair.Second), 0, 3e-4));
        Fails("reproject --input ~/nowhere.laz --crs EPSG:4326 --output ~/x.laz", "input_crs");
    }

    [Fact]
    public void Heights_change_only_between_two_vertical_systems_which_every_output_carries()
    {
        Save("plain.laz", [new Point(500_000, 4_000_000, 100), new Point(500_005, 4_000_005, 100)], new(
            Format: 6, Epsg: null));
        Run("assign-crs --input ~/plain.laz --crs EPSG:26911+6360 --output ~/feet.laz");

        Run("reproject --input ~/feet.laz --crs EPSG:26911+5703 --output ~/metres.laz");
        Run("reproject --input ~/feet.laz --crs EPSG:26912 --output ~/same.laz");
        Run("rasterize-canopy --input ~/feet.laz --output ~/c.tif");
        Run("locate-trees --input ~/feet.laz --ws 3 --output ~/tops.gpkg");

        Assert.Equal((30.48, 100), (Points("metres.laz")["Z"][0], Points("same.laz")["Z"][0]));
        Assert.Equal(0.3048, Raster("c.tif").Layout.Crs!.VerticalUnitLength!.Value, 1e-5);
        Assert.Equal(0.3048, Layer("tops.gpkg").Crs!.VerticalUnitLength!.Value, 1e-5);
    }

    private static (double, double) CellOf(Point point, double size) =>
        (Math.Floor(point.X / size), Math.Ceiling(point.Y / size));
}
