namespace LidarGisBridge.Tests.Algorithms;

public class TuneTreesTests : Workspace
{
    [Fact]
    public void Rows_are_ranked_and_their_values_give_the_same_scores_in_the_inventory()
    {
        Run("simulate-forest --size 50 --tile-size 30 --density 3 --output ~/tiles --output-trees ~/field.gpkg");

        Run("tune-trees --input ~/tiles --reference ~/field.gpkg --chunk-size 30 --output ~/ranking.csv");

        double[] scores = Layer("ranking.csv")["f_score"];
        string[] options = [.. File.ReadLines(PathOf("ranking.csv")).Skip(1)
            .Select(line => line.Split(','))
            .Select(row => $"--ws {row[1]} --smoothing {row[2]} --sensitivity {row[3]}")];
        Assert.Equal(35, options.Distinct().Count());
        Assert.Equal(scores.OrderDescending(), scores);
        Assert.InRange(scores[0], scores[^1] + 0.2, 1);
        string[] tries =
        [
            "--ws auto --smoothing 0 --sensitivity 2", "--ws 3 --smoothing 0 --sensitivity 1",
            "--ws 2 --smoothing 0.6 --sensitivity 1",
        ];
        foreach (string chosen in tries)
        {
            Run($"forest-inventory --input ~/tiles {chosen} --output ~/out");
            Run("match-trees --trees ~/out/trees.gpkg --reference ~/field.gpkg --output-summary ~/score.csv");
            Assert.Equal(Layer("score.csv")["f_score"][0], scores[Array.IndexOf(options, chosen)], 1e-9);
        }
    }

    [Fact]
    public void Field_trees_that_lie_elsewhere_are_refused()
    {
        Save("a.laz", Clouds.Forest(20, 20));
        File.WriteAllText(PathOf("field.csv"), "X,Y,height\n9000,9000,20\n");

        Fails("tune-trees --input ~/a.laz --reference ~/field.csv", "field.csv");
    }

    [Fact]
    public void Smoothing_leaves_one_top_on_a_rough_crown_and_that_is_a_point_of_the_cloud()
    {
        var random = new Random(1);
        Point[] cloud = Clouds.Scatter(8000, 20, 20, (x, y) =>
            25 - 0.2 * (Math.Pow(x % 10 - 5, 2) + Math.Pow(y % 10 - 5, 2)) + 2 * random.NextDouble());
        Save("a.laz", cloud);

        Run("locate-trees --input ~/a.laz --ws 1.2 --output ~/rough.gpkg");
        Run("locate-trees --input ~/a.laz --ws 1.5 --smoothing 1 --chunk-size 7 --output ~/smooth.gpkg");

        Assert.InRange(Layer("rough.gpkg").Count, 8, 999);
        Assert.Equal(4, Layer("smooth.gpkg").Count);
        Assert.All(Layer("smooth.gpkg").Positions, top => Assert.Contains(cloud, point =>
            point.SquaredDistanceTo(top) < 1e-9 && Math.Abs(point.Z - top.Z) < 1e-9 && top.Z > 25));
        Refuses("locate-trees --input ~/a.laz --smoothing 1 --output ~/x.gpkg", "give ws a size");
    }
}
