namespace LidarGisBridge.Tests.Algorithms;

public class ChangeTests : Workspace
{
    private const string Compare = "compare-surveys --before ~/before --input ~/later --output ~/change";

    /// <summary>Cones of uneven places and heights, one in each square of 8, on flat ground.</summary>
    private static readonly Point[] Tips = [.. Clouds.Scatter(100, 3, 3, (x, y) => 16 + 2 * x + y).Select(
        (tip, index) => tip with { X = tip.X + 2.5 + 8 * (index % 10), Y = tip.Y + 2.5 + 8 * (index / 10) })];

    [Theory]
    [InlineData(6, 1.8)]
    [InlineData(1.8, 6)]
    public void A_sparser_flight_is_aligned_and_shows_only_what_was_cut(double before, double later)
    {
        static bool IsCut(double x, double y) => x is > 24 and < 56 && y is > 24 and < 48;
        Save("before/a.laz", Fly(Tips, before, seed: 1));
        Save("later/a.laz", Fly([.. Tips.Where(tip => !IsCut(tip.X, tip.Y))], later, seed: 2)
            .Select(point => point with { X = point.X + 0.8, Y = point.Y - 0.6, Z = point.Z + 0.5 }));

        Run(Compare);

        Assert.Equal(0.5, Summary("vertical_offset"), 0.02);
        Assert.Equal(0.8, Summary("shift_x"), 0.15);
        Assert.Equal(-0.6, Summary("shift_y"), 0.15);
        Assert.Equal(0, Summary("mean_growth"), 0.1);
        Assert.InRange(Summary("loss_ha"), 0.05, 0.085);
        Assert.Equal(Summary("loss_ha"), Layer("change/loss.gpkg")["area"].Sum() / 1e4, 1e-9);
        LayerFile trees = Layer("change/trees.gpkg");
        Assert.All(Tips, tip => Assert.Contains(trees.Positions, tree => tree.SquaredDistanceTo(tip.X, tip.Y) < 9));
        Assert.Equal(
            trees.Positions.Select(tree => IsCut(tree.X - 0.8, tree.Y + 0.6) ? "lost" : "survived"),
            trees.Texts("status"));
        Assert.All(Raster("change/terrain_change.tif").Filled, cell => Assert.Equal(0, cell.Z, 0.02));
    }

    [Fact]
    public void One_fallen_and_one_new_tree_are_found_among_growing_ones()
    {
        Save("before/a.laz", Fly([.. Tips.Where(tip => tip != Tips[77])], 5, seed: 1));
        Point[] grown = [.. Tips.Where(tip => tip != Tips[33]).Select(tip => tip with { Z = tip.Z + 1 })];
        Save("later/a.laz", Fly(grown, 5, seed: 2));

        Run(Compare);

        LayerFile trees = Layer("change/trees.gpkg");
        int IndexOf(string status) => Assert.Single(trees.Texts("status").Index(), each => each.Item == status).Index;
        Assert.InRange(trees.Positions[IndexOf("lost")].SquaredDistanceTo(Tips[33].X, Tips[33].Y), 0, 1);
        Assert.InRange(trees.Positions[IndexOf("new")].SquaredDistanceTo(Tips[77].X, Tips[77].Y), 0, 1);
        Assert.Equal(trees["treeID"].Max(), trees["treeID"][IndexOf("new")]);
        Assert.Equal(1, trees["growth"].Where(double.IsFinite).Average(), 0.15);
        Assert.Equal(1, Summary("mean_growth"), 0.1);
        Assert.Equal(1, Layer("change/loss.gpkg").Count);
    }

    [Fact]
    public void Neither_tiles_nor_units_change_the_results_and_land_of_one_flight_is_no_change()
    {
        Point[] before = Fly(Tips, 3, seed: 1);
        Point[] later = [.. Fly(Tips[..55], 2, seed: 2).Where(point => point.X < 50)];
        Save("before/a.laz", before);
        Save("later/a.laz", later);
        SaveTiles("tiles1", before, 30);
        SaveTiles("tiles2", later, 23);
        Run("reproject --input ~/before --crs EPSG:32618+6360 --output ~/feet.laz");

        Run(Compare);
        Run("compare-surveys --before ~/tiles1 --input ~/tiles2 --chunk-size 27 --output ~/tiled");
        Run("compare-surveys --before ~/feet.laz --input ~/later --output ~/other");

        Raster("tiled/height_change.tif").MustEqual(Raster("change/height_change.tif"));
        Array.ForEach(
            ["trees.gpkg", "loss.gpkg", "summary.csv"],
            name => Layer($"tiled/{name}").MustEqual(Layer($"change/{name}")));
        Assert.Equal(Summary("loss_ha"), Layer("other/summary.csv")["loss_ha"][0], 0.005);
        Assert.Equal(Summary("mean_growth"), Layer("other/summary.csv")["mean_growth"][0], 0.05);
        Assert.Equal(0.4, Summary("compared_ha"), 0.01);
        Assert.All(Layer("change/trees.gpkg").Positions, tree => Assert.InRange(tree.X, 0, 50));
    }

    [Fact]
    public void A_hole_in_the_later_flight_is_no_loss()
    {
        Save("before/a.laz", Fly(Tips, 3, seed: 1));
        Save("later/a.laz", Fly(Tips, 3, seed: 2).Where(point => point.SquaredDistanceTo(40, 40) > 20 * 20));

        Run(Compare);

        Assert.Equal(0, Summary("loss_ha"));
        Assert.Equal(0, Summary("trees_lost"));
        Assert.Equal(double.NaN, Raster("change/height_change.tif").At(40, 40));
    }

    [Fact]
    public void Simulated_stands_grow_as_their_trees_do_and_trees_keep_their_ids_over_three_flights()
    {
        const string Simulate = "simulate-forest --size 130";
        Run($"{Simulate} --density 4 --output ~/0 --output-trees ~/0.gpkg --output-stands ~/stands.gpkg");
        Run($"{Simulate} --density 2 --years 5 --output ~/5 --output-trees ~/5.gpkg");
        Run($"{Simulate} --density 3 --years 10 --output ~/10");
        Run("forest-inventory --input ~/0 --output ~/first");

        Run("compare-surveys --before ~/0 --input ~/5 --trees-before ~/first/trees.gpkg --stands ~/stands.gpkg "
            + "--output ~/second");
        Run("compare-surveys --before ~/5 --input ~/10 --trees-before ~/second/trees.gpkg --output ~/third");

        (LayerFile young, LayerFile old, LayerFile stands) =
            (Layer("0.gpkg"), Layer("5.gpkg"), Layer("second/stands.gpkg"));
        Dictionary<double, double> heights = young["treeID"].Zip(young["height"]).ToDictionary();
        var growths = old.Geometries.Zip(old["treeID"], old["height"]).ToList();
        Assert.All(stands.Geometries.Zip(stands["mean_growth"]), stand => Assert.Equal(
            growths.Where(tree => stand.First.Contains(tree.First)).Average(tree => tree.Third - heights[tree.Second]),
            stand.Second,
            0.2));
        MustKeepIds(Layer("first/trees.gpkg"), Layer("second/trees.gpkg"));
        MustKeepIds(Layer("second/trees.gpkg"), Layer("third/trees.gpkg"));
        Assert.Contains("Stands", File.ReadAllText(PathOf("second/report.html")), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(500, "must overlap")]
    [InlineData(79.9, "too little common ground")]
    public void Surveys_without_common_ground_are_refused(double east, string cause)
    {
        Save("before/a.laz", Fly(Tips, 1, seed: 1));
        Save("later/a.laz", Fly(Tips, 1, seed: 2).Select(point => point with { X = point.X + east }));

        Fails(Compare, cause);
    }

    [Fact]
    public void Bare_flat_ground_gives_an_offset_and_no_shift()
    {
        Save("before/a.laz", Fly([], 1, seed: 1));
        Save("later/a.laz", Fly([], 1, seed: 2).Select(point => point with { Z = point.Z - 40 }));

        Assert.Contains("no shift", Run(Compare).Errors, StringComparison.Ordinal);
        Assert.Equal((-40, 0, 0), (Summary("vertical_offset"), Summary("shift_x"), Summary("trees_survived")));
    }

    private static Point[] Fly(Point[] tips, double density, int seed)
    {
        double HeightAt(double x, double y) => tips
            .Where(tip => tip.SquaredDistanceTo(x, y) < 3.5 * 3.5)
            .Select(tip => tip.Z - 2.5 * Math.Sqrt(tip.SquaredDistanceTo(x, y)))
            .DefaultIfEmpty()
            .Max();
        return [.. Clouds.Scatter((int)(density * 80 * 80), 80, 80, (x, y) => 100 + HeightAt(x, y), seed)
            .Select(point => point with { Class = point.Z == 100 ? 2 : 1 })];
    }

    private static void MustKeepIds(LayerFile earlier, LayerFile later)
    {
        string?[] statuses = earlier.Fields.Contains("status") ? earlier.Texts("status") : new string[earlier.Count];
        Dictionary<double, Point> standing =
            earlier["treeID"].Zip(earlier.Positions).Where((_, row) => statuses[row] != "lost").ToDictionary();
        var kept = later["treeID"].Zip(later.Positions, later.Texts("status"))
            .Where(row => row.Third != "new")
            .ToList();

        Assert.InRange(kept.Count, 0.98 * standing.Count, standing.Count);
        Assert.All(
            kept, row => Assert.InRange(standing[row.First].SquaredDistanceTo(row.Second.X, row.Second.Y), 0, 0.1));
        Assert.Contains(kept, row => row.Third == "lost");
        Assert.Distinct(later["treeID"]);
    }

    private double Summary(string name) => Assert.Single(Layer("change/summary.csv")[name]);
}
