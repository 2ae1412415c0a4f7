using System.Globalization;
using System.Xml.Linq;
using LidarGisBridge.Algorithms.Pictures.Drawing;
using LidarGisBridge.Algorithms.Pictures.Stages;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using SkiaSharp;

namespace LidarGisBridge.Tests.Algorithms;

public class PictureTests : Workspace
{
    private static readonly SKColor Ground = new(0xFFA0662E);
    private static readonly SKColor Building = new(0xFFD1495B);

    [Theory]
    [InlineData("draw-cloud --input ~/a.laz --output ~/a.jpg", ".png or an .svg")]
    [InlineData("draw-cloud --input ~/a.laz --color Intensty --output ~/a.png", "Intensity")]
    [InlineData("draw-transect --input ~/a.laz --p1 0,0 --output ~/a.png", "both p1 and p2")]
    [InlineData("draw-transect --input ~/a.laz --p1 1,1 --p2 1,1 --output ~/a.png", "no length")]
    public void A_wrong_call_for_a_picture_is_refused(string call, string advice)
    {
        Save("a.laz", Clouds.Forest(20, 20));

        Refuses(call, advice);
    }

    [Theory]
    [InlineData("draw-cloud --input ~/a.laz --color RGB --output ~/a.png", "no colours")]
    [InlineData("draw-transect --input ~/a.laz --p1 0,90 --p2 9,90 --output ~/a.png", "No point lies in the transect")]
    [InlineData("draw-waveform --input ~/a.laz --output ~/a.png", "a.laz")]
    public void Data_that_cannot_give_the_picture_is_named(string call, string advice)
    {
        Save("a.laz", Clouds.Forest(20, 20));

        Fails(call, advice);
    }

    [Theory]
    [InlineData("draw-cloud")]
    [InlineData("draw-cloud --elevation 0 --azimuth 0 --voxel-size 1")]
    [InlineData("draw-cloud --elevation 90")]
    [InlineData("draw-transect --p1 0,1 --p2 2,1")]
    [InlineData("draw-profile")]
    public void A_single_point_can_be_drawn(string call)
    {
        Save("a.laz", [new Point(1, 1, 1)]);

        Run($"{call} --input ~/a.laz --output ~/a.svg");

        Assert.Contains("Z (m)", WordsOf("a.svg"));
    }

    [Theory]
    [InlineData("draw-cloud --color Intensity")]
    [InlineData("draw-transect --p1 0,0 --p2 40,30")]
    [InlineData("draw-profile --attribute Intensity")]
    public void A_picture_does_not_depend_on_tiles(string call)
    {
        Point[] points = Clouds.Forest(40, 30);
        Save("whole.laz", points);
        SaveTiles("tiles", points, 15);

        Run($"{call} --input ~/whole.laz --output ~/whole.png");
        Run($"{call} --input ~/tiles --output ~/tiles.png");

        Assert.Equal(File.ReadAllBytes(PathOf("whole.png")), File.ReadAllBytes(PathOf("tiles.png")));
    }

    [Fact]
    public void A_transect_shows_the_points_of_its_strip_from_its_start_on_the_left()
    {
        Save("a.laz", [new Point(2, 1, 0, Class: 2), new Point(8, -1, 3, Class: 6), new Point(5, 3, 9, Class: 9)]);

        Run("draw-transect --input ~/a.laz --p1 10,0 --p2 0,0 --width 4 --color Classification --output ~/a.png");

        (Point2 ground, Point2 building) = (FirstPixelOf("a.png", Ground), FirstPixelOf("a.png", Building));
        Assert.Equal(6 * 120, ground.X - building.X, tolerance: 2);
        Assert.Equal(3 * 120, ground.Y - building.Y, tolerance: 2);
        Assert.DoesNotContain(new SKColor(0xFF2F80D0), PixelsOf("a.png"));
    }

    [Fact]
    public void A_strip_follows_a_bend_and_ends_square()
    {
        var strip = new Strip([new(0, 0), new(10, 0), new(10, 0), new(10, 5)], width: 2);

        Assert.Equal(new Point2(3, 0.5), strip.Straighten(new(3, 0.5)));
        Assert.Equal(new Point2(14, -1), strip.Straighten(new(11, 4)));
        Assert.Equal(10, strip.Straighten(new(10.5, -0.5))?.X);
        Assert.All((Point2[])[new(-0.1, 0), new(10, 5.1), new(5, 1.1)], place => Assert.Null(strip.Straighten(place)));
    }

    [Theory]
    [InlineData(180, true)]
    [InlineData(0, false)]
    public void The_nearer_point_hides_the_other(int azimuth, bool seesSouthern)
    {
        Save(
            "a.laz",
            [new Point(5, 0, 1, Class: 2), new Point(5, 9, 1, Class: 6), new Point(0, 0, 0), new Point(9, 0, 2)]);

        Run($"draw-cloud --input ~/a.laz --azimuth {azimuth} --elevation 0 --color Classification --output ~/a.png");

        // The legend has both colours, but lies below the points.
        Assert.Equal(seesSouthern, FirstPixelOf("a.png", Ground).Y < FirstPixelOf("a.png", Building).Y);
    }

    [Fact]
    public void Seen_from_the_south_east_is_to_the_right()
    {
        Point3 seen = new Camera(azimuth: 180, elevation: 0, heightScale: 2).See(new Point3(1, 2, 3));

        Assert.Equal(new Point3(1, 6, -2), seen);
    }

    [Fact]
    public void A_cloud_of_more_than_a_million_points_is_sampled()
    {
        Save("a.las", Clouds.Thicket(1_100_000, 300));

        Run("draw-cloud --input ~/a.las --output ~/a.svg");

        string title = Assert.Single(WordsOf("a.svg"), words => words.Contains(" of 1,100,000 points"));
        Assert.InRange(double.Parse(title.Split(' ')[0], CultureInfo.InvariantCulture), 995_000, 1_005_000);
    }

    [Fact]
    public void Foliage_is_drawn_for_heights_but_not_for_elevations()
    {
        Save("heights.laz", Clouds.Thicket(2000, 20));
        Save("elevations.laz", Clouds.Forest(20, 20));

        Run("draw-profile --input ~/heights.laz --output ~/heights.svg");
        Outcome outcome = Run("draw-profile --input ~/elevations.laz --output ~/elevations.svg");

        Assert.Contains("Leaf area density", WordsOf("heights.svg"));
        Assert.DoesNotContain("Leaf area density", WordsOf("elevations.svg"));
        Assert.Contains("normalize_height", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_las_waveform_has_its_centroid_and_its_point()
    {
        WaveformFiles.Write(PathOf("a.laz"), "wdz", 8, [[1, 9, 1, 1, 1], [2, 2, 2, 8, 4]]);

        Run("draw-waveform --input ~/a.laz --point 3 --output ~/a.svg");

        Assert.Superset(new HashSet<string> { "centroid 6.50 ns", "point 2.00 ns" }, WordsOf("a.svg").ToHashSet());
        Refuses("draw-waveform --input ~/a.laz --point 5 --output ~/b.svg", "point", "at most 4");
    }

    [Fact]
    public void An_eaarl_pulse_has_the_centroids_of_its_transmission_and_channels()
    {
        new MadeUpFlight(RasterCount: 2).Save(Folder);
        Run("eaarl-index --input ~/part001.tld --output ~/flight.idx");

        Run("draw-waveform --input ~/flight.idx --raster 2 --pulse 119 --output ~/a.svg");

        Assert.Equal(4, WordsOf("a.svg").Count(words => words == "centroid 3.00 ns"));
        Refuses("draw-waveform --input ~/flight.idx --pulse 120 --output ~/b.svg", "pulse", "at most 119");
    }

    private string[] WordsOf(string svg) =>
    [
        .. XDocument.Load(PathOf(svg)).Descendants().Where(element => element.Name.LocalName == "text")
            .Select(element => element.Value.Trim()),
    ];

    private SKColor[] PixelsOf(string png)
    {
        using var picture = SKBitmap.Decode(PathOf(png));
        return picture.Pixels;
    }

    /// <summary>From the top left, with Y downwards.</summary>
    private Point2 FirstPixelOf(string png, SKColor color)
    {
        using var picture = SKBitmap.Decode(PathOf(png));
        int index = Array.IndexOf(picture.Pixels, color);
        Assert.NotEqual(-1, index);
        return new Point2(index % picture.Width, index / picture.Width);
    }
}
