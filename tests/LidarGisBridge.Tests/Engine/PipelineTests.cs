namespace LidarGisBridge.Tests.Engine;

public class PipelineTests : Workspace
{
    [Fact]
    public void The_noise_filter_gives_what_its_four_steps_give()
    {
        SaveTiles("tiles", [.. Clouds.Forest(60, 60), new Point(29.9, 29.9, 400), new Point(3, 3, 200)], 30);
        Save("steps.json", """
            { "steps": [
              { "id": "p95", "algorithm": "pixel_metrics", "res": 10, "metrics": "p95=quantile(Z, 0.95)" },
              { "algorithm": "merge_spatial", "source": "@p95", "attribute": "p95" },
              { "algorithm": "filter_points", "where": "Z < 1.2 * p95" },
              { "algorithm": "remove_attribute", "name": "p95", "output": "denoised/{ORIGINALFILENAME}.laz" } ] }
            """);

        Run("run-pipeline --pipeline ~/steps.json --input ~/tiles --chunk-size 25 --output ~/chain");
        Run("pixel-metrics --input ~/tiles --res 10 --metrics \"p95=quantile(Z, 0.95)\" --output ~/p95.tif");
        Run("merge-spatial --input ~/tiles --source ~/p95.tif --attribute p95 --output ~/merged");
        Run("filter-points --input ~/merged --where \"Z < 1.2 * p95\" --output ~/filtered");
        Run("remove-attribute --input ~/filtered --name p95 --output ~/denoised");

        Assert.Equal(7200, Listing("denoised").Sum(tile => Points($"denoised/{tile}").Header.PointCount));
        Assert.All(Listing("tiles"), tile =>
            Assert.Equal(
                File.ReadAllBytes(PathOf($"denoised/{tile}")), File.ReadAllBytes(PathOf($"chain/denoised/{tile}"))));
    }

    [Fact]
    public void A_chain_gives_what_its_steps_give_through_files()
    {
        SaveTiles("tiles", Clouds.Forest(100, 100), 50);
        Save("steps.json", """
            { "steps": [
              { "algorithm": "normalize_height" },
              { "id": "raw", "algorithm": "rasterize_canopy", "res": 0.5, "subcircle": 0.2 },
              { "id": "chm", "algorithm": "fill_canopy", "input": "@raw", "output": "chm.tif" },
              { "id": "tops", "algorithm": "locate_trees", "input": "@chm", "ws": "0.1*Z + 3", "output": "tops.gpkg" },
              { "algorithm": "segment_trees_dalponte2016", "chm": "@chm", "treetops": "@tops" },
              { "algorithm": "remove_attribute", "name": "Zref", "output": "trees/{ORIGINALFILENAME}.laz" } ] }
            """);

        Run("run-pipeline --pipeline ~/steps.json --input ~/tiles --chunk-size 35 --output ~/chain");
        Run("normalize-height --input ~/tiles --output ~/heights");
        Run("rasterize-canopy --input ~/heights --res 0.5 --subcircle 0.2 --output ~/raw.tif");
        Run("fill-canopy --input ~/raw.tif --output ~/chm.tif");
        Run("locate-trees --input ~/chm.tif --ws \"0.1*Z + 3\" --output ~/tops.gpkg");
        Run("segment-trees-dalponte2016 --input ~/heights --chm ~/chm.tif --treetops ~/tops.gpkg --output ~/labelled");
        Run("remove-attribute --input ~/labelled --name Zref --output ~/trees");

        Raster("chain/chm.tif").MustEqual(Raster("chm.tif"));
        Layer("chain/tops.gpkg").MustEqual(Layer("tops.gpkg"));
        Assert.Equal(2 + 4, Listing("chain").Length);
        Assert.All(Listing("trees"), tile =>
            Assert.Equal(File.ReadAllBytes(PathOf($"trees/{tile}")), File.ReadAllBytes(PathOf($"chain/trees/{tile}"))));
    }

    [Theory]
    [InlineData("\"algorithm\": \"rasterise_canopy\"", "did you mean rasterize_canopy")]
    [InlineData("\"algorithm\": \"rasterize_canopy\", \"ress\": 1", "key ress", "did you mean res")]
    [InlineData("\"algorithm\": \"rasterize_canopy\", \"res\": -1", "key res", "above 0")]
    [InlineData("\"algorithm\": \"fill_canopy\", \"input\": \"@chm\"", "key input", "no earlier step")]
    [InlineData("\"algorithm\": \"locate_trees\", \"ws\": \"Zz + 1\"", "key ws", "Zz")]
    [InlineData("\"algorithm\": \"convert\", \"output\": \"../a.las\"", "key output", "inside the output folder")]
    [InlineData("\"algorithm\": \"convert\", \"output\": \"a.tif\"", "key output", ".laz")]
    public void An_error_names_the_step_the_key_and_the_line(string step, params string[] words)
    {
        Save("a.laz", Clouds.Forest(20, 20));
        Save("steps.json", $$"""
            { "steps": [
              { "algorithm": "normalize_height" },
              { {{step}} } ] }
            """);

        Refuses("run-pipeline --pipeline ~/steps.json --input ~/a.laz --output ~/out", ["step 2", "line 3", .. words]);
    }

    [Theory]
    [InlineData("{ \"steps\": [ { \"algorithm\": \"convert\" } ] }", "no step has an output")]
    [InlineData("{ \"version\": 2, \"steps\": [] }", "update")]
    [InlineData("{ \"steps\": [\n{ algorithm } ] }", "line 2 is not valid JSON")]
    public void A_file_that_cannot_run_says_why(string text, string cause)
    {
        Save("a.laz", Clouds.Forest(20, 20));
        Save("steps.json", text);

        Refuses("run-pipeline --pipeline ~/steps.json --input ~/a.laz --output ~/out", "steps.json", cause);
    }
}
