namespace LidarGisBridge.Benchmarks;

/// <summary>The algorithms that no other benchmark covers, on ten million points, as a Markdown table.</summary>
internal static class ToolboxBenchmark
{
    /// <summary>In a call, ~/ stands for the folder of the survey's inventory.</summary>
    private static readonly (string Call, string Extension)[] Calls =
    [
        ("cloud-metrics --metrics stdmetrics_z", "csv"),
        ("hexagon-metrics --metrics stdmetrics_z", "gpkg"),
        ("polygon-metrics --geometry ~/crowns.gpkg --metrics top=max(Z)", "gpkg"),
        ("voxel-metrics --res 5 --metrics n=length(Z)", "csv"),
        ("point-metrics --k 8 --metrics top=max(Z)", "laz"),
        ("point-eigenvalues --k 10", "laz"),
        ("vertical-profile", "csv"),
        ("rumple-index", "csv"),
        ("locate-trees", "gpkg"),
        ("segment-trees-dalponte2016 --chm ~/canopy.tif --treetops ~/trees.gpkg", "laz"),
        ("segment-trees-silva2016 --chm ~/canopy.tif --treetops ~/trees.gpkg", "laz"),
        ("segment-trees-watershed --chm ~/canopy.tif", "laz"),
        ("crown-metrics --geom convex", "gpkg"),
        ("crown-metrics --geom concave", "gpkg"),
        ("snap-trees --treetops ~/trees.gpkg", "gpkg"),
        ("segment-snags --bbpr-thrsh-mat .8,.8,.7,.85,.85,.6,.8,.8,.6,.9,.9,.55", "laz"),
        ("segment-shapes --method plane", "laz"),
        ("filter-duplicates", "laz"),
        ("decimate-points --method highest --res 1", "laz"),
        ("decimate-points --method homogenize --density 2", "laz"),
        ("voxelize-points --res 1", "laz"),
        ("merge-spatial --source ~/crowns.gpkg --attribute crown_area", "laz"),
        ("reproject --crs EPSG:32632", "laz"),
        ("retrieve-pulses", "laz"),
        ("retrieve-flightlines", "laz"),
        ("track-sensor", "gpkg"),
        ("add-attribute --name twice --value 2*Z", "laz"),
        ("export-points", "csv"),
        ("las-check --deep", "gpkg"),
        ("catalog-retile --chunk-size 250", "vpc"),
        ("convert", "copc.laz"),
        ("draw-cloud", "png"),
    ];

    public static void Run(Bench bench)
    {
        string inventory = bench.PathOf("ten-inventory");
        Bench.Run(
            "forest-inventory", "--input", bench.Simulate("ten.laz", 10e6), "--write-points", "--output", inventory);
        string points = Path.Join(inventory, "points");
        long count = Bench.CountPoints(points);

        Console.WriteLine($"| Call | {count / 1e6:F2} M points: M/s, MB |");
        Console.WriteLine("|---|---|");
        foreach ((string call, string extension) in Calls)
        {
            IEnumerable<string> words = call.Split(' ')
                .Select(word => word.Replace("~", inventory, StringComparison.Ordinal));
            Measurement run = Bench.Run([.. words, "--input", points, "--output", bench.PathOf($"result.{extension}")]);
            Console.WriteLine($"| `{call}` | {count / run.Seconds / 1e6:F2}, {run.Megabytes:F0} |");
        }
    }
}
