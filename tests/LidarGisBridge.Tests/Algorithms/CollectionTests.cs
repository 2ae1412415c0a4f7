namespace LidarGisBridge.Tests.Algorithms;

public class CollectionTests : Workspace
{
    private static readonly Point[] Cloud = Clouds.Forest(80, 80);

    [Theory]
    [InlineData("bbox", 6400)]
    [InlineData("convex", 5600)]
    [InlineData("concave", 4800)]
    public void A_tile_index_outlines_an_L_shaped_tile(string shape, double area)
    {
        Save("a.laz", Cloud.Where(point => point.X < 40 || point.Y < 40));

        Run($"catalog-index --input ~/a.laz --shape {shape} --output ~/index.gpkg");

        Assert.Equal(area, Assert.Single(Layer("index.gpkg").Geometries).Area, 0.06 * area);
    }

    [Fact]
    public void Intersecting_lists_only_the_tiles_that_are_touched()
    {
        SaveTiles("tiles", Cloud, 40);

        Run("catalog-intersect --input ~/tiles --extent 10,10,50,20 --output ~/south.vpc");
        Run("catalog-index --input ~/south.vpc --output ~/index.gpkg");

        Assert.Equal("00000_00000.laz 00001_00000.laz", string.Join(' ', Layer("index.gpkg").Texts("name")));
    }

    [Fact]
    public void Retiling_adds_a_buffer_and_a_negative_one_takes_it_off_again()
    {
        Save("a.laz", Cloud);

        Run("catalog-retile --input ~/a.laz --chunk-size 40 --buffer 5 --output ~/buffered");
        Run("catalog-retile --input ~/buffered --chunk-size 0 --buffer -5 --output ~/bare");

        Assert.Equal(["0_0.laz", "0_40.laz", "40_0.laz", "40_40.laz"], Listing("bare"));
        Assert.Equal(Cloud.Where(point => point is { X: >= 35, Y: < 45 }), Points("buffered/40_0.laz").All);
        Assert.Equal(Cloud.Where(point => point is { X: >= 40, Y: < 40 }), Points("bare/40_0.laz").All);
    }

    [Fact]
    public void With_an_index_a_small_area_decodes_only_the_blocks_near_it()
    {
        const string Call = "convert --input ~/a.laz --extent 10,10,20,20 --output ~/plot.laz";
        Point[] cloud = [.. Clouds.Forest(500, 200).OrderBy(point => point.X)];
        Save("a.laz", cloud);
        Assert.Contains("200,000 points decoded", Run(Call).Errors, StringComparison.Ordinal);

        Run("write-lax --input ~/a.laz");

        Assert.Contains("100,000 points decoded", Run(Call).Errors, StringComparison.Ordinal);
        Assert.Equal(cloud.Where(point => point is { X: >= 10 and < 20, Y: >= 10 and < 20 }), Points("plot.laz").All);
    }
}
