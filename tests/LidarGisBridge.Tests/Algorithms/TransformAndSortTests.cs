namespace LidarGisBridge.Tests.Algorithms;

public class TransformAndSortTests : Workspace
{
    [Fact]
    public void A_matrix_turns_the_points_and_takes_them_beyond_their_offset()
    {
        Point[] cloud = SaveTiles("tiles", Clouds.Thicket(500, 20), 10);
        Save("matrix.txt", "\uFEFF0.0 -1.0 0.0 3e7\r\n1.0\t0.0 0.0 -5.25\r\n0 0 2 1\r\n0 0 0 1\r\n");

        Run("transform-points --input ~/tiles --matrix 0,-1,0,3e7,1,0,0,-5.25,0,0,2,1 --output ~/a.laz");
        Run("transform-points --input ~/tiles --matrix-file ~/matrix.txt --output ~/b.laz");

        PointFile result = Points("a.laz");
        result["X"].MustBeNear(cloud.Select(point => 3e7 - point.Y), 1e-6);
        result["Y"].MustBeNear(cloud.Select(point => point.X - 5.25), 1e-6);
        result["Z"].MustBeNear(cloud.Select(point => 2 * point.Z + 1), 1e-6);
        Assert.Equal(result["X"].Max(), result.Header.Bounds.MaxX, 1e-6);
        Points("b.laz").MustEqual(result);
    }

    [Fact]
    public void A_missing_transposed_or_unreadable_matrix_is_refused()
    {
        const string Call = "transform-points --input ~/a.laz --output ~/b.laz";
        Save("a.laz", [new Point(1, 2, 3)]);
        Save("matrix.txt", "1 0 0\n0 1 0\n0 0 1\n");

        Refuses(Call, "matrix or matrix_file");
        Refuses($"{Call} --matrix 1,0,0,0,0,1,0,0,0,0,1,0,5,6,7,1", "row by row");
        Refuses($"{Call} --matrix-file ~/matrix.txt", "matrix.txt", "four rows");
    }

    [Fact]
    public void Points_of_more_than_one_run_are_sorted_by_time_and_return_and_else_keep_their_order()
    {
        var random = new Random(3);
        Point[] cloud = SaveTiles("tiles", Clouds.Thicket(200_000, 100).Select(point =>
            point with { Time = random.Next(30_000) - 100, Return = random.Next(1, 3), Returns = 2 }), 50);

        Run("sort-points --input ~/tiles --method time --memory 16M --threads 2 --output ~/out.las");

        Assert.Equal(cloud.OrderBy(point => point.Time).ThenBy(point => point.Return), Points("out.las").All);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(6)]
    public void In_space_each_square_is_one_stretch_of_its_file(int format)
    {
        Point[] made = [.. Clouds.Thicket(2000, 40).Select(point => point with { X = Math.Round(point.X - 20, 2) })];
        Save("in/a.laz", made, new PointFileStyle(format));
        Save("in/one.laz", [new Point(100, 1, 1)], new PointFileStyle(format));
        static (double, double) SquareOf(Point point) => (Math.Floor(point.X / 10), Math.Ceiling(point.Y / 10));

        Run("sort-points --input ~/in --res 10 --output ~/out");

        Point[] sorted = Points("out/a.laz").All;
        ILookup<(double, double), Point> squares = Points("in/a.laz").All.ToLookup(SquareOf);
        Assert.Equal(sorted.Select(SquareOf).Distinct().SelectMany(square => squares[square]), sorted);
        Assert.Equal(made.Length, sorted.Length);
        Assert.Single(Points("out/one.laz").All);
        Refuses("sort-points --input ~/in --output ~/a.copc.laz", "order of their own");
    }
}
