using System.Net;
using System.Text.RegularExpressions;

namespace LidarGisBridge.Tests.Algorithms;

public partial class StandInventoryTests : Workspace
{
    private const string Field =
        "--stands ~/stands.gpkg --plots ~/plots.csv --radius 11.28 --responses volume,basal_area";

    [Fact]
    public void Volumes_of_simulated_stands_are_unbiased_and_their_intervals_hold_the_truth()
    {
        var errors = new List<(double Error, double StandardError, double Truth)>();
        foreach (int seed in Enumerable.Range(1, 4))
        {
            Simulate($"--size 700 --density 0.3 --seed {seed}");
            Run($"forest-inventory --input ~/forest.laz --res 3 --ws 5 {Field} --output ~/{seed}");
            LayerFile table = Layer($"{seed}/stands.gpkg");
            errors.AddRange(table["volume"].Zip(table["volume_se"], table["true_volume"])
                .Select(stand => (stand.First - stand.Third, stand.Second, stand.Third)));
        }

        Assert.Equal(100, errors.Count);
        Assert.InRange(errors.Sum(stand => stand.Error) / errors.Sum(stand => stand.Truth), -0.03, 0.03);
        Assert.InRange(errors.Count(stand => Math.Abs(stand.Error) < 1.96 * stand.StandardError), 90, 99);
    }

    [Fact]
    public void One_call_gives_what_the_single_algorithms_give_for_any_chunks()
    {
        Simulate("--size 200 --density 1 --plot-count 25");
        File.AppendAllText(PathOf("plots.csv"), "600000,5200000,26,100,10,300\n500100,5200050,27,,,\n");

        Outcome outcome = Run($"forest-inventory --input ~/forest.laz {Field} --title \"<b>Wood & Co\" --output ~/one");
        Run($"forest-inventory --input ~/forest.laz {Field} --title \"<b>Wood & Co\" --chunk-size 70 --output ~/many");
        Run("stand-table --input ~/one --stands ~/stands.gpkg --output ~/table.gpkg");
        Run("predict-model --input ~/one/metrics.tif --model ~/one/models/volume.json --output ~/volume.tif");
        Run("fit-model --table ~/one/plot_metrics.gpkg --response volume --unit m³/ha --output ~/volume.json");

        Assert.All(Listing("one"), name => this.CompareFiles($"one/{name}", $"many/{name}"));
        LayerFile stands = Layer("one/stands.gpkg");
        Assert.All(stands.Fields, name => Assert.Equal(Layer("table.gpkg")[name], stands[name]));
        Raster("volume.tif").MustEqual(Raster("one/volume.tif"));
        Assert.Equal(
            File.ReadLines(PathOf("volume.json")).Take(20), File.ReadLines(PathOf("one/models/volume.json")).Take(20));
        double[] ofTrees = Layer("one/trees.gpkg")["stand"];
        Assert.Equal(stands["trees"], stands["stand"].Select(id => (double)ofTrees.Count(id.Equals)));
        Assert.Equal(27, Layer("one/plot_metrics.gpkg").Count);
        Assert.Contains("1 rows with volume lack lidar metrics", outcome.Errors, StringComparison.Ordinal);

        string report = File.ReadAllText(PathOf("one/report.html"));
        Assert.DoesNotContain("<b>Wood", report, StringComparison.Ordinal);
        Assert.All(
            ["<b>Wood & Co", "flown 17 March 2021", "25 field plots of 400 m²", $"<td>{stands["top_height"][0]:0.0}<"],
            words => Assert.Contains(words, WebUtility.HtmlDecode(report), StringComparison.Ordinal));
    }

    [Fact]
    public void With_an_area_all_plots_still_count_and_drawn_stands_fill_just_the_area()
    {
        Simulate("--size 280 --density 0.5 --plot-count 20");
        string call =
            "forest-inventory --input ~/forest.laz --res 2 --plots ~/plots.csv --radius 11.28 --responses volume";

        Run($"{call} --auto-stands --output ~/all");
        Run($"{call} --auto-stands --chunk-size 70 --extent 500010,5200010,500110,5200130 --output ~/part");

        this.CompareFiles("all/models/volume.json", "part/models/volume.json");
        Assert.Equal(1.2, Layer("part/stands.gpkg")["area_ha"].Sum(), 1e-5);
        Assert.Equal(1.2, FigureIn("part", "surveyed area"), 0.01);
        Assert.Equal(Layer("all/trees.gpkg").Count, Layer("all/stands.gpkg")["trees"].Sum(), 2.0);
    }

    [Fact]
    public void The_report_and_the_metrics_agree_also_where_cells_are_partly_flown()
    {
        // Cones 10 m apart on 50 m by 50 m, so the last row and column of cells are half flown.
        Save("a.laz", Clouds.Forest(50, 50, density: 6).Where(point => point is { X: < 50, Y: > 0 and < 50 }));

        Run("forest-inventory --input ~/a.laz --ws 5 --output ~/out");

        RasterFile metrics = Raster("out/metrics.tif");
        double[] shares = [.. metrics.Cells.Select(cell => (cell.X > 40 ? 0.5 : 1) * (cell.Y > 40 ? 0.5 : 1))];
        metrics.Band("trees_per_ha").MustBeNear(Enumerable.Repeat(100.0, 9), 1);
        Assert.Equal(100, FigureIn("out", "trees per hectare"));
        Assert.Equal(0.25, FigureIn("out", "surveyed area"));
        double cover = metrics.Band("cover").Zip(shares, (value, share) => value * share).Sum() / shares.Sum();
        Assert.Equal(100 * cover, FigureIn("out", "canopy cover"), 0.51);
    }

    [Fact]
    public void A_survey_in_feet_has_a_metric_report()
    {
        Point[] cloud = Clouds.Forest(40, 40, density: 6);
        Save("metres.laz", cloud);
        Save(
            "feet.laz",
            cloud.Select(point => point with { X = point.X / 0.3048, Y = point.Y / 0.3048, Z = point.Z / 0.3048 }),
            new PointFileStyle(Epsg: 2992));

        Run("forest-inventory --input ~/metres.laz --ws 5 --output ~/metres");
        Run("forest-inventory --input ~/feet.laz --ws 16.4 --output ~/feet");

        Assert.All(
            ["surveyed area", "top height", "mean tree height"],
            name => Assert.Equal(1, FigureIn("feet", name) / FigureIn("metres", name), 0.07));
        Assert.DoesNotContain(" ft", File.ReadAllText(PathOf("feet/report.html")), StringComparison.Ordinal);
    }

    [Fact]
    public void Plots_that_cannot_give_a_model_are_refused_before_the_work()
    {
        Save("a.laz", Clouds.Forest(40, 40));
        string Plots(int count, int east) => "X,Y,v,name,same\n"
            + string.Concat(Enumerable.Range(0, count).Select(plot => $"{east + plot},20,{plot},p{plot},1\n"));
        Save("plots.csv", Plots(9, 10));
        Save("few.csv", Plots(3, 10));
        Save("away.csv", Plots(9, 5000));
        string call = "forest-inventory --input ~/a.laz --output ~/out --plots";

        Fails($"{call} ~/few.csv --radius 5 --responses v", "too few", "add plots");
        Fails($"{call} ~/away.csv --radius 5 --responses v", "away.csv", "does not touch");
        Fails($"{call} ~/plots.csv --radius 5 --responses name", "holds text");
        Fails($"{call} ~/plots.csv --radius 5 --responses v,same", "constant");
        Refuses($"{call} ~/plots.csv --responses v", "need a radius");
        Refuses($"{call} ~/plots.csv --radius 5", "needs responses");
    }

    [GeneratedRegex(@"<b>([\d.,]+)[^<]*</b>([\w ]+)<")]
    private static partial Regex Totals();

    private void Simulate(string options) => Run(
        $"simulate-forest --stand managed {options} --output ~/forest.laz --output-stands ~/stands.gpkg "
        + "--output-plots ~/plots.csv");

    private double FigureIn(string folder, string name) => double.Parse(
        Totals().Matches(File.ReadAllText(PathOf($"{folder}/report.html")))
            .Single(total => total.Groups[2].Value == name).Groups[1].Value,
        System.Globalization.CultureInfo.InvariantCulture);
}
