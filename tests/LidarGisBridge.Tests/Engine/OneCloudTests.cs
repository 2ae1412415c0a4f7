namespace LidarGisBridge.Tests.Engine;

/// <summary>Results must not depend on how a survey is stored, cut or scheduled.</summary>
public class OneCloudTests : Workspace
{
    public static TheoryData<string, string> Cuts => new MatrixTheoryData<string, string>(
        ["lake", "L"],
        ["--threads 1", "--threads 2", "--chunk-size 0", "--chunk-size 23 --chunk-alignment 3.3,7", "--memory 16M"]);

    [Theory]
    [MemberData(nameof(Cuts))]
    public void Tiles_and_chunks_give_the_results_of_one_file(string outline, string options)
    {
        // Left to itself, the planner cuts only surveys of more than 100,000 points. Unless memory is short, they must
        // also be several times as wide as the buffer.
        (double density, int side) = options.Split(' ')[0] switch
        {
            "--threads" => (1.2, 440),
            "--memory" => (14, 120),
            _ => (2, 120),
        };
        Save("one.laz", SaveTiles("tiles", Survey(outline, density, side), side / 2));

        RunAll("~/one.laz --chunk-size 10000", "expected");
        RunAll($"~/tiles {options}", "actual");

        CompareResults();
        Points("actual/heights.laz").MustEqual(Points("expected/heights.laz"));
        string call = $"forest-inventory --input ~/tiles {options} --output ~/counted";
        Assert.True(this.CountChunksAndStop(call) > 1, "The survey was not cut.");
    }

    [Theory]
    [InlineData("survey.copc.laz", "convert")]
    [InlineData("survey/ept.json", "convert")]
    [InlineData("survey.vpc", "convert")]
    [InlineData("survey.vpc", "build-vpc")]
    [InlineData("survey.gpkg", "catalog-index")]
    public void Every_container_gives_the_results_of_the_tiles(string name, string maker)
    {
        SaveTiles("tiles", Survey("lake"), 60);
        Run($"{maker} --input ~/tiles --output ~/{name}");

        RunAll("~/tiles", "expected");
        RunAll($"~/{name} --chunk-size 45", "actual");

        CompareResults();
        Assert.Equal(Points("expected/heights.laz").All.OrderBy(Time), Points("actual/heights.laz").All.OrderBy(Time));
    }

    [Theory]
    [InlineData("survey.laz", false)]
    [InlineData("survey.laz", true)]
    [InlineData("survey.copc.laz", false)]
    [InlineData("survey/ept.json", false)]
    [InlineData("survey.vpc", true)]
    public void A_web_server_gives_the_results_of_the_disk(string name, bool ignoresRanges)
    {
        SaveTiles("tiles", Survey("lake"), 60);
        Run($"convert --input ~/tiles --output ~/{name}");
        using var server = new FileServer(Folder) { Habit = ignoresRanges ? RangeHabit.Ignored : RangeHabit.Exact };

        RunAll("~/tiles", "expected");
        RunAll($"{server.Address}/{name} --chunk-size 45", "actual");

        CompareResults();
    }

    [Fact]
    public void An_index_changes_nothing_and_a_foreign_one_is_ignored()
    {
        Point[] points = [.. Clouds.Forest(300, 200).OrderBy(point => point.X)];
        Save("survey.laz", points);
        Save("foreign.laz", points.Reverse());
        RunAll("~/survey.laz --chunk-size 100", "expected");

        Run("write-lax --input ~/survey.laz ~/foreign.laz");
        RunAll("~/survey.laz --chunk-size 100", "actual");
        CompareResults();

        File.Move(PathOf("foreign.lax"), PathOf("survey.lax"), overwrite: true);
        RunAll("~/survey.laz --chunk-size 100", "actual");
        CompareResults();
    }

    [Fact]
    public void Two_blocks_100_km_apart_each_give_what_they_give_alone()
    {
        // Only on the south edge of a whole raster does a point on a border go north.
        Point[] block = [.. Clouds.Forest(60, 60).Where(point => point.Y > 0)];
        Save("blocks/near.laz", block);
        Save("blocks/far.laz", block.Select(point => point with { X = point.X + 80_000, Y = point.Y + 60_000 }));

        Run("forest-inventory --input ~/blocks/near.laz --output ~/alone");
        Run("forest-inventory --input ~/blocks --output ~/both");
        Run("forest-inventory --input ~/blocks --output ~/chunked --chunk-size 35 --threads 1");

        double[] canopy = Raster("alone/canopy.tif").Window(0, 60, 60, 60);
        Assert.Equal(canopy, Raster("both/canopy.tif").Window(0, 60, 60, 60));
        Assert.Equal(canopy, Raster("both/canopy.tif").Window(80_000, 60_060, 60, 60));
        Assert.Equal(
            Raster("both/terrain.tif").Window(0, 200, 200, 200),
            Raster("chunked/terrain.tif").Window(0, 200, 200, 200));
        Assert.Equal(
            [.. Layer("alone/trees.gpkg")["height"], .. Layer("alone/trees.gpkg")["height"]],
            Layer("both/trees.gpkg")["height"]);
        Layer("chunked/crowns.gpkg").MustEqual(Layer("both/crowns.gpkg"));
    }

    private static double Time(Point point) => point.Time;

    /// <summary>The lake lies across all four tiles, and is wider than any first buffer.</summary>
    private static IEnumerable<Point> Survey(string outline, double density = 2, int side = 120) =>
        Clouds.Forest(side, side, density).Where(point => outline == "lake"
            ? point.SquaredDistanceTo(side / 2, side / 2) > 38 * 38
            : point.X < side / 2 || point.Y < side / 2);

    private void RunAll(string input, string folder)
    {
        Run($"forest-inventory --input {input} --output ~/{folder}");
        Run($"normalize-height --input {input} --output ~/{folder}/heights.laz");
    }

    private void CompareResults()
    {
        Raster("actual/terrain.tif").MustEqual(Raster("expected/terrain.tif"));
        Raster("actual/canopy.tif").MustEqual(Raster("expected/canopy.tif"));
        Raster("actual/metrics.tif").MustEqual(Raster("expected/metrics.tif"));
        Layer("actual/trees.gpkg").MustEqual(Layer("expected/trees.gpkg"));
        Layer("actual/crowns.gpkg").MustEqual(Layer("expected/crowns.gpkg"));
    }
}
