namespace LidarGisBridge.Tests.Algorithms;

public class StemTests : Workspace
{
    private static readonly PointFileStyle Millimetres = new(Scale: 0.001);

    [Fact]
    public void Stems_that_components_tell_apart_get_their_circles_in_spite_of_a_branch()
    {
        IEnumerable<Point> branch = Enumerable.Range(0, 100).Select(index => new Point(1.33 + index * 0.004, 2, 1.3));
        Save("slice.laz", [.. Arc(1, 2, 0.3, 360), .. branch, .. Arc(3, 1, 0.15, 120), new(5, 0, 1.3)], Millimetres);

        Run("connected-components --input ~/slice.laz --res 0.1 --connectivity 26 --min-pts 5 --output ~/stems.laz");
        Run("fit-circle --input ~/stems.laz --attribute clusterID --output ~/out.gpkg");

        LayerFile stems = Layer("out.gpkg");
        Assert.Equal([1, 2], stems["clusterID"]);
        stems.Positions.SelectMany(centre => (double[])[centre.X, centre.Y]).MustBeNear([1, 2, 3, 1], 0.003);
        stems["radius"].MustBeNear([0.3, 0.15], 0.003);
        stems["z"].MustBeNear([1.3, 1.3], 1e-9);
        stems["covered_arc_degree"].MustBeNear([360, 120], 6);
        stems["percentage_inlier"].MustBeNear([0.8, 1], 1e-9);
        Assert.Equal([0, 0], stems["percentage_inside"]);
        Assert.Equal([500, 400], stems["n"]);
    }

    [Fact]
    public void Without_an_attribute_all_points_are_one_stem_in_any_order()
    {
        Point[] stem = [.. Arc(1, 2, 0.3, 360), new Point(1, 2, 1.3)];
        Save("a.laz", stem, Millimetres);
        Save("b.laz", Enumerable.Reverse(stem), Millimetres);

        Run("fit-circle --input ~/a.laz --output ~/a.gpkg");
        Run("fit-circle --input ~/b.laz --output ~/b.gpkg");

        Layer("a.gpkg")["percentage_inside"].MustBeNear([1.0 / stem.Length], 1e-9);
        Layer("b.gpkg").MustEqual(Layer("a.gpkg"));
    }

    [Fact]
    public void Points_in_a_line_give_no_circle()
    {
        Save("a.laz", Enumerable.Range(0, 30).Select(index => new Point(0.1 * index, 0.3 * index, 1)));

        Outcome outcome = Run("fit-circle --input ~/a.laz --output ~/out.gpkg");

        Assert.Equal(0, Layer("out.gpkg").Count);
        Assert.Contains("in a line", outcome.Errors, StringComparison.Ordinal);
        Refuses("fit-circle --input ~/a.laz --attribute stem --output ~/x.gpkg", "no attribute stem");
    }

    /// <summary>Rough bark, 3 mm in and out.</summary>
    private static IEnumerable<Point> Arc(double x, double y, double radius, double degrees) =>
        from index in Enumerable.Range(0, 400)
        let angle = double.DegreesToRadians(degrees * index / 400)
        let distance = radius + 0.003 * (index % 3 - 1)
        select new Point(x + distance * Math.Cos(angle), y + distance * Math.Sin(angle), 1.3);
}
