using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace LidarGisBridge.Tests.Algorithms;

public class ModelTests : Workspace
{
    /// <summary>A file of version 1, which every later release must read.</summary>
    private const string VersionOne = """
        {
          "format": "lidarbridge-model", "version": 1, "response": "volume", "method": "METHOD",
          "fit": { "n": 3, "left_out": 0, "r2": 1, "rmse": 0, "rmse_cv": 0, "bias_cv": 0, "validation": "",
                   "rmse_cv_by_method": {} },
          "predictors": [{ "name": "zmean", "definition": "mean(Z)", "minimum": 4, "maximum": 16,
                           "values": [4, 9, 16] }],
          "coefficients": [0, 0.5], "covariance": [[1, 0], [0, 1]], "correction": 3,
          "residual_variance": 0, "is_amount": true, "plot_area": 400, "height_unit": 1,
          "plots": { "row": [1, 2, 3], "group": [1, 2, 3], "measured": [6, 9, 12], "predicted": [6, 9, 12] },
          "trees": ["0<5 10 0<20 20 30", "40"]
        }
        """;

    private readonly Random random = new(7);

    [Fact]
    public void The_Grisons_model_has_its_published_figures()
    {
        string table = Repository.Shared("truth/plots/grisons.csv");

        LayerFile fit = Fit($"--table \"{table}\" --response tvol --predictors mean,stddev,max,q75 --method linear");

        Assert.Equal([67, 239], [fit["n"][0], fit["left_out"][0]]);
        fit["r2"].MustBeNear([0.642877], 1e-6);
        fit["rmse"].Concat(fit["rmse_cv"]).MustBeNear([115.624, 124.175], 1e-3);
        Coefficients().MustBeNear([224.8476, 63.7594, 77.8903, -19.6741, -34.3830], 1e-4);

        double[] z = [11.39, 8.84, 32.68, 18.03];
        RasterFile.Write(PathOf("z.tif"), 2, 2, 20, [.. "mean stddev max q75".Split(' ').Zip(
            z, (name, value) => (name, (Func<double, double, double>)((_, _) => value)))]);
        SaveLayer("stand.gpkg", ("POLYGON((0 0,40 0,40 40,0 40,0 0))", 1));
        Run("stand-table --metrics ~/z.tif --stands ~/stand.gpkg --models ~/model.json --output ~/table.gpkg");
        LayerFile stand = Layer("table.gpkg");
        stand["tvol"].MustBeNear([376.7426], 1e-3);
        stand["tvol_se"].MustBeNear([Math.Sqrt(187.2787 + 115.624 * 115.624 * 67 / 62 / 4)], 1e-3);
        Assert.Contains("too small", stand.Texts("tvol_note")[0], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("G_m2_ha", 9.3)]
    [InlineData("N_ha", 191)]
    [InlineData("D_mean_cm", 4.8)]
    public void Alpine_plots_are_predicted_about_as_well_as_by_the_best_three_metrics(string response, double best)
    {
        string table = Repository.Shared("truth/plots/quatre_montagnes.csv");

        LayerFile fit = Fit($"--table \"{table}\" --response {response} --candidates zmax:slope_gr");

        Assert.InRange(fit["rmse_cv"][0], 0.8 * best, 1.05 * best);
        Assert.InRange(fit.Texts("predictors")[0]!.Split(',').Length, 1, 3);
    }

    [Fact]
    public void Leaving_one_out_agrees_with_fitting_a_line_again_for_each_row()
    {
        double[][] rows = SaveTable("x,v", 15, () => Uniform(0, 10) is var x ? [x, 3 * x + Noise(2)] : []);

        LayerFile fit = Fit("--table ~/table.csv --response v --predictors x --method linear");

        double[] errors = [.. rows.Select(row =>
        {
            double[][] others = [.. rows.Where(other => other != row)];
            (double meanX, double meanV) = (others.Average(each => each[0]), others.Average(each => each[1]));
            double slope =
                others.Sum(each => (each[0] - meanX) * each[1]) / others.Sum(each => Math.Pow(each[0] - meanX, 2));
            return meanV + slope * (row[0] - meanX) - row[1];
        })];
        fit["rmse_cv"].Concat(fit["bias_cv"]).MustBeNear([errors.RootMeanSquare(), errors.Mean()], 1e-9);
    }

    [Fact]
    public void Pure_noise_is_not_explained()
    {
        string names = string.Join(',', Enumerable.Range(1, 40).Select(number => $"zq{number}"));
        double[] ratios = [.. Enumerable.Range(0, 5).Select(_ =>
        {
            double[][] rows = SaveTable($"v,{names}", 30, () => [.. new int[41].Select(_ => Uniform(1, 30))]);
            LayerFile fit = Fit("--table ~/table.csv --response v");
            return fit["rmse_cv"][0] / rows.Select(row => row[0]).PopulationStandardDeviation();
        })];

        Assert.All(ratios, ratio => Assert.InRange(ratio, 1, 1.1));
        Assert.Empty(Model()["predictors"]!.AsArray());
    }

    [Theory]
    [InlineData("linear")]
    [InlineData("power")]
    [InlineData("forest")]
    public void Auto_finds_the_form_and_the_metric_and_never_takes_a_field_measurement(string form)
    {
        double[][] rows = SaveTable("id,basal_area,zsd,zmean,v", 150, () =>
        {
            double z = Uniform(3, 30);
            double v = form switch
            {
                "linear" => 400 - 10 * z + Noise(5),
                "power" => 0.2 * z * z * Math.Exp(Noise(0.15)),
                _ => (z is > 10 and < 20 ? 300 : 100) + Noise(5),
            };
            return [v, v / 10, Uniform(1, 5), z, v];
        });

        LayerFile fit = Fit("--table ~/table.csv --response v");
        Run("predict-model --input ~/table.csv --model ~/model.json --output ~/predicted.csv");

        Assert.Equal((form, "zmean"), (fit.Texts("method")[0], fit.Texts("predictors")[0]));
        LayerFile predicted = Layer("predicted.csv");
        predicted["v_input"].MustBeNear(rows.Select(row => row[4]), 1e-9);
        Assert.Equal(1, predicted["v"].Sum() / predicted["v_input"].Sum(), form == "forest" ? 0.01 : 1e-9);
        Assert.Equal(fit["rmse"][0], predicted["v"].Zip(rows, (v, row) => v - row[4]).RootMeanSquare(), 1e-6);
        Assert.All(predicted["extrapolated"], flag => Assert.Equal(0, flag));
    }

    [Fact]
    public void Rows_of_a_group_do_not_predict_each_other()
    {
        double[][] clusters =
            [.. Enumerable.Range(0, 12).Select(id => (double[])[id, Uniform(5, 30), Uniform(100, 500)])];
        int row = 0;
        SaveTable("cluster,zmean,v", 96, () => clusters[row++ / 8]);

        string call = "--table ~/table.csv --response v --predictors zmean --method forest";
        (double apart, double together) = (Fit(call)["rmse_cv"][0], Fit($"{call} --group cluster")["rmse_cv"][0]);

        Assert.True(together > 3 * apart, $"{together} against {apart}");
    }

    [Theory]
    [InlineData("linear", 4.5, 12.5)]
    [InlineData("power", 9, 15)]
    [InlineData("forest", 30, 35)]
    public void A_file_of_version_1_predicts_what_it_always_did(string method, double atNine, double atTwentyFive)
    {
        Save("old.json", VersionOne.Replace("METHOD", method, StringComparison.Ordinal));
        Save("cells.csv", "zmean,zmax\n9,20\n25,30\n0.1,0.5\n,7\n");

        Run("predict-model --table ~/cells.csv --model ~/old.json --output-table ~/out.csv");

        Layer("out.csv")["volume"].MustBeNear([atNine, atTwentyFive, 0, double.NaN], 1e-9);
        Assert.Equal([0, 1, 1, double.NaN], Layer("out.csv")["extrapolated"]);
    }

    [Fact]
    public void Points_give_what_a_raster_of_the_plots_own_metrics_gives()
    {
        const string Metrics = "--metrics \"top=max(Z); dense=top * mean(Z > 5)\" --where \"Z > 1\"";
        Point[] cloud = Clouds.Scatter(20_000, 120, 100, (x, y) => x < 28 ? 0 : x * y / 400 * random.NextDouble());
        SaveTiles("tiles", cloud, 60);
        SaveTable("X,Y,v", 12, () => (Uniform(45, 110), Uniform(50, 90)) is var (x, y) ? [x, y, x * y / 10 - 200] : []);
        Run($"plot-metrics --input ~/tiles --geometry ~/table.csv --radius 8 {Metrics} --output ~/plots.gpkg");
        Fit("--table ~/plots.gpkg --response v --predictors dense --method linear");
        Run($"pixel-metrics --input ~/tiles --res 14 {Metrics} --output ~/metrics.tif");

        Run("predict-model --input ~/tiles --model ~/model.json --output ~/points.tif");
        Run("predict-model --input ~/metrics.tif --model ~/model.json --output ~/cells.tif");

        (RasterFile fromPoints, RasterFile fromCells) = (Raster("points.tif"), Raster("cells.tif"));
        Assert.Equal(["v", "extrapolated"], fromPoints.Layout.Bands);
        fromCells.Filled.Select(cell => fromPoints.At(cell.X, cell.Y))
            .MustBeNear(fromCells.Filled.Select(cell => cell.Z), 1e-3);
        Assert.Equal(0, fromPoints.At(7, 50));
        Assert.Equal(0, fromPoints.Filled.Min(cell => cell.Z));
    }

    [Fact]
    public void Tables_that_cannot_give_a_model_are_refused()
    {
        SaveTable("v,same,zmean,twice,zmax", 12, () =>
            Uniform(5, 30) is var z ? [z + Noise(1), 7, z, 2 * z, 500 + z] : []);
        Save("few.csv", "v,zmean\n1,2\n2,3\n3,5\n");
        Save("words.csv", "v,zmean\n1,2\nlost,3\n");
        string fit = "fit-model --output ~/model.json --table";

        Fails($"{fit} ~/few.csv --response v", "too few", "add plots");
        Fails($"{fit} ~/words.csv --response v", "holds text", "'lost' in row 2");
        Fails($"{fit} ~/table.csv --response same", "constant");
        Fails($"{fit} ~/table.csv --response v --predictors zmean,twice", "follows exactly");
        Fails($"{fit} ~/table.csv --response v --predictors zmax", "elevations", "normalize_height");
        Refuses($"{fit} ~/table.csv --response v --predictors zmaen", "did you mean zmean");
    }

    [Fact]
    public void Models_that_cannot_be_applied_are_refused()
    {
        string model = VersionOne.Replace("METHOD", "forest", StringComparison.Ordinal);
        Save("model.json", model);
        Save("later.json", model.Replace("\"version\": 1", "\"version\": 2", StringComparison.Ordinal));
        Save("cut.json", model.Replace(" 20 30", " 20", StringComparison.Ordinal));
        Save("feet.json", model.Replace("\"height_unit\": 1", "\"height_unit\": 0.3048", StringComparison.Ordinal));
        Save("raw.laz", Clouds.Forest(30, 30));
        RasterFile.Write(PathOf("other.tif"), 2, 2, 20, ("zmax", (_, _) => 20));
        RasterFile.Write(PathOf("high.tif"), 2, 2, 20, ("zmean", (_, _) => 420));
        string predict = "predict-model --output ~/out.tif --input";

        Fails($"{predict} ~/other.tif --model ~/model.json", "needs the predictor zmean");
        Fails($"{predict} ~/high.tif --model ~/model.json", "elevations", "normalize_height");
        Fails($"{predict} ~/raw.laz --model ~/model.json", "elevations", "normalize_height");
        Fails($"{predict} ~/high.tif --model ~/later.json", "version 2", "update");
        Fails($"{predict} ~/high.tif --model ~/cut.json", "cut.json is not a model");
        Fails($"{predict} ~/high.tif --model ~/feet.json", "in feet");
    }

    [Fact]
    public void Matched_trees_keep_both_layers_fields_and_give_a_model_for_the_detected_ones()
    {
        int number = 0;
        double[][] found =
            SaveTable("X,Y,height,crown_area", 20, () => [20 * number++, 0, Uniform(10, 30), Uniform(5, 40)]);
        Save("field.csv", "X,Y,height,dbh,species\n" + string.Concat(
            found.Select(tree => $"{tree[0] + 0.5},0,{tree[2] + Noise(0.3)},{2 * tree[2] + 1},oak\n")));

        Run("match-trees --trees ~/table.csv --reference ~/field.csv --output ~/pairs.csv");
        LayerFile fit = Fit("--table ~/pairs.csv --response dbh");
        Run("predict-model --input ~/table.csv --model ~/model.json --output ~/trees.gpkg");

        Assert.All(Layer("pairs.csv").Texts("species"), species => Assert.Equal("oak", species));
        Assert.Equal("height", fit.Texts("predictors")[0]!.Split(',')[0]);
        Layer("trees.gpkg")["dbh"].MustBeNear(found.Select(tree => 2 * tree[2] + 1), 1e-6);
    }

    [Fact]
    public void Trees_get_the_global_equations_or_the_users_own()
    {
        Save("trees.csv", "X,Y,height,crown_diameter,species\n0,0,20,5,Quercus alba\n9,0,20,5,Pinus taeda\n5,5,8,,\n");
        Save("raw.csv", "X,Y,Z,crown_area\n0,0,420,5\n");

        Outcome outcome = Run("estimate-trees --trees ~/trees.csv --output ~/global.gpkg");
        string equations = "dbh=2 * height; volume=basal_area * H";
        Run($"estimate-trees --trees ~/trees.csv --equations \"{equations}\" --output ~/own.gpkg");

        double dbh = 0.557 * Math.Pow(100, 0.809) * Math.Exp(0.056 * 0.056 / 2);
        double correction = Math.Exp(0.204 * 0.204 / 2);
        Layer("global.gpkg")["dbh"].MustBeNear([dbh, dbh, double.NaN], 1e-9);
        Layer("global.gpkg")["biomass"].MustBeNear(
            [0.016 * Math.Pow(100, 2.013) * correction, 0.109 * Math.Pow(100, 1.79) * correction, double.NaN], 1e-9);
        Layer("own.gpkg")["volume"].MustBeNear([0.8 * Math.PI, 0.8 * Math.PI, 0.0512 * Math.PI], 1e-9);
        Assert.Contains("rough", outcome.Errors, StringComparison.Ordinal);
        Fails("estimate-trees --trees ~/raw.csv --output ~/x.gpkg", "elevations", "normalize_height");
    }

    private double Uniform(double low, double high) => low + (high - low) * random.NextDouble();

    private double Noise(double deviation) => Normal.Sample(random, 0, deviation);

    private double[][] SaveTable(string header, int count, Func<double[]> makeRow)
    {
        double[][] rows = [.. Enumerable.Range(0, count).Select(_ => makeRow())];
        Save("table.csv", $"{header}\n{string.Concat(rows.Select(row => string.Join(',', row) + "\n"))}");
        return rows;
    }

    private LayerFile Fit(string arguments)
    {
        Run($"fit-model {arguments} --output ~/model.json --output-summary ~/fit.gpkg");
        return Layer("fit.gpkg");
    }

    private JsonNode Model() => JsonNode.Parse(File.ReadAllText(PathOf("model.json")))!;

    private IEnumerable<double> Coefficients() => Model()["coefficients"]!.AsArray().Select(value => (double)value!);
}
