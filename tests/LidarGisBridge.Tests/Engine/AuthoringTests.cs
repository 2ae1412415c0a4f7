using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Components;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Tests.Engine;

/// <summary>What the engine promises to the author of an algorithm, tried with algorithms that are made here.</summary>
public class AuthoringTests : Workspace
{
    private static readonly OutputParameter Output = new("output", "Result", ParameterKind.LayerOutput) { Help = "" };
    private static readonly PointCloudsParameter Second = new("second", "Second survey") { Help = "" };

    [Theory]
    [InlineData(1, 1000)]
    [InlineData(1, 3)]
    [InlineData(2, 4)]
    [InlineData(3, 5)]
    public void Voxels_are_joined_across_chunks_as_a_flood_fill_joins_them(int axes, int chunkSize)
    {
        var random = new Random(axes);
        double Coordinate(int most) => random.Next(most) + 0.5;
        Point[] points = [.. Enumerable.Range(0, 700 / axes)
            .Select(_ => new Point(Coordinate(20), Coordinate(20), Coordinate(8)))];
        SaveTiles("tiles", points, 8);

        Execute(
            step =>
            {
                var objects = new ConnectedPoints(step.Points, new Grid(1), 1, (Connectivity)axes);
                var schema = new FeatureSchema(GeometryKind.None, new("n", FieldType.Real), new("z", FieldType.Real));
                step.Outputs.Write(Output, new ComponentOutlines(
                    objects,
                    schema,
                    (each, _) => Feature.Of([], (double)each.Measures[0].Count, each.Measures[0].Sum)));
            },
            ("chunk_size", $"{chunkSize}"));

        Assert.Equal(
            FloodFill(points, axes).Select(each => ((double)each.Count, each.Sum(point => point.Z))).Order(),
            Layer("out.csv")["n"].Zip(Layer("out.csv")["z"]).Order());
    }

    [Fact]
    public void A_second_input_is_a_survey_of_its_own()
    {
        SaveTiles("tiles", [new Point(0.5, 0.5, 1), new Point(30.5, 0.5, 1)], 8);
        Save("later.laz", [new Point(10.5, 0.5, 7), new Point(11.5, 0.5, 7), new Point(50.5, 0.5, 7)]);

        Execute(
            step => step.Outputs.Write(Output, new ComponentOutlines(
                new ConnectedPoints(step.PointsOf(Second), new Grid(1), 1, Connectivity.Sides),
                new FeatureSchema(GeometryKind.None, new("id", FieldType.Integer), new("z", FieldType.Real)),
                (each, _) => Feature.Of([], each.Number, each.Measures[0].Sum))),
            ("second", PathOf("later.laz")),
            ("chunk_size", "11"));

        Assert.Equal([14, 7], Layer("out.csv")["z"]);
    }

    [Fact]
    public void No_point_can_be_read_during_Build()
    {
        SaveTiles("tiles", [new Point(0, 0, 1)], 8);

        var error = Assert.Throws<InvalidOperationException>(() => Execute(
            step => step.Reader.Sample(step.Points, step.Files, step.Survey.Box, PointFields.XY, 1)));

        Assert.Contains("while a job is built", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Concurrent_runs_divide_one_budget()
    {
        using var session = new Session();
        using var first = session.Memory.Lease(null);
        long whole = first.Budget.Bytes;

        using (var second = session.Memory.Lease(null))
        {
            Assert.Equal((whole / 2, whole / 2), (first.Budget.Bytes, second.Budget.Bytes));
        }

        using (var fixedBudget = session.Memory.Lease(whole / 4))
        {
            Assert.Equal((whole - whole / 4, whole / 4), (first.Budget.Bytes, fixedBudget.Budget.Bytes));
        }

        Assert.Equal(whole, first.Budget.Bytes);
    }

    [Fact]
    public void A_step_reads_a_result_by_its_name()
    {
        SaveTiles("tiles", Clouds.Forest(60, 60), 30);
        const string Steps = """
            { "steps": [
              { "id": "inventory", "algorithm": "forest_inventory" },
              { "algorithm": "fill_canopy", "input": "@inventory.NAME", "sigma": 1, "output": "smooth.tif" } ] }
            """;
        Save("steps.json", Steps.Replace("NAME", "canopy", StringComparison.Ordinal));
        Save("wrong.json", Steps.Replace("NAME", "canpoy", StringComparison.Ordinal));

        Run("run-pipeline --pipeline ~/steps.json --input ~/tiles --output ~/chain");
        Run("forest-inventory --input ~/tiles --output ~/alone");
        Run("fill-canopy --input ~/alone/canopy.tif --sigma 1 --output ~/smooth.tif");

        Raster("chain/smooth.tif").MustEqual(Raster("smooth.tif"));
        Refuses("run-pipeline --pipeline ~/wrong.json --input ~/tiles --output ~/no", "key input", "mean canopy?");
    }

    [Fact]
    public void A_step_sees_a_raster_cut_to_its_template()
    {
        SaveTiles("tiles", Clouds.Forest(60, 60), 30);
        Run("rasterize-canopy --input ~/tiles --extent 10,10,40,30 --output ~/part.tif");
        Save("steps.json", """
            { "steps": [
              { "id": "c", "algorithm": "rasterize_canopy", "template": "part.tif" },
              { "algorithm": "locate_trees", "input": "@c", "ws": 4, "output": "tops.gpkg" } ] }
            """);

        Run("run-pipeline --pipeline ~/steps.json --input ~/tiles --output ~/chain");
        Run("locate-trees --input ~/part.tif --ws 4 --output ~/tops.gpkg");

        Layer("chain/tops.gpkg").MustEqual(Layer("tops.gpkg"));
    }

    [Fact]
    public void The_steps_after_assign_crs_have_its_system_and_units()
    {
        SaveTiles("tiles", Clouds.Forest(60, 60), 30);
        Save("steps.json", """
            { "steps": [
              { "algorithm": "assign_crs", "crs": "EPSG:2263" },
              { "id": "inventory", "algorithm": "forest_inventory" },
              { "algorithm": "fill_canopy", "input": "@inventory.canopy", "output": "canopy.tif" } ] }
            """);

        Run("run-pipeline --pipeline ~/steps.json --input ~/tiles --output ~/chain");
        Run("assign-crs --input ~/tiles --crs EPSG:2263 --output ~/feet");
        Run("forest-inventory --input ~/feet --output ~/alone");
        Run("fill-canopy --input ~/alone/canopy.tif --output ~/canopy.tif");

        Raster("chain/canopy.tif").MustEqual(Raster("canopy.tif"));
    }

    private static IEnumerable<List<Point>> FloodFill(Point[] points, int axes)
    {
        bool Touch(Point one, Point other) =>
            (double[])[one.X - other.X, one.Y - other.Y, one.Z - other.Z] is var steps
            && steps.All(step => Math.Abs(step) <= 1) && steps.Count(step => step != 0) <= axes;
        for (List<Point> left = [.. points]; left.Count > 0;)
        {
            List<Point> found = [left[0]];
            left.RemoveAt(0);
            for (int next = 0; next < found.Count; next++)
            {
                found.AddRange(left.FindAll(other => Touch(found[next], other)));
                left.RemoveAll(other => Touch(found[next], other));
            }

            yield return found;
        }
    }

    private void Execute(Action<Step> build, params (string Name, string Value)[] options)
    {
        using var session = new Session();
        session.Run(
            new MadeUp(build),
            options.Append(("input", PathOf("tiles"))).Append(("output", PathOf("out.csv")))
                .ToDictionary(option => option.Item1, option => (IReadOnlyList<string>)[option.Item2]),
            new SilentListener(),
            TestContext.Current.CancellationToken);
    }

    private sealed class MadeUp(Action<Step> build) : Algorithm
    {
        public override Declaration Declaration { get; } =
            new("made_up", "Made up", "Tests") { Help = "", Example = "", Parameters = [Second, Output] };

        public override void Build(Step step) => build(step);
    }
}
