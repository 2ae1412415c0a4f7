using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;
using LidarGisBridge.Tests.PointClouds;

namespace LidarGisBridge.Tests.Engine;

public class OutputTests : Workspace
{
    private static readonly Point[] Cloud = Clouds.Forest(80, 80);

    [Fact]
    public void What_an_algorithm_does_not_set_stays_byte_for_byte()
    {
        var layout = new PointLayout(8, ExtraByteCount: 5);
        byte[] records = LasFiles.RandomRecords(layout, 3000, seed: 1);
        var own = new VariableRecord("vendor", 7, "kept", [1, 2, 3]);
        File.WriteAllBytes(
            PathOf("in.laz"), LasFiles.Write(records, LasFiles.Header(layout) with { Records = [own] }, true));

        Run("add-attribute --input ~/in.laz --name UserData --value 9 --output ~/out.laz");

        LasReader written = LasFiles.Open(File.ReadAllBytes(PathOf("out.laz")));
        int userData = layout.OffsetOf(LidarGisBridge.PointClouds.Columns.PointFields.UserData);
        Assert.Equal(
            records.Select((value, at) => at % layout.RecordLength == userData ? (byte)9 : value),
            LasFiles.Records(written));
        Assert.Equal([1, 2, 3], written.Header.Find("vendor", 7)!.ReadPayload());
        Assert.Equal(Points("out.laz")["X"].Max(), written.Header.Bounds.MaxX, 1e-6);
    }

    [Fact]
    public void Records_of_the_old_layout_are_dropped()
    {
        Save("a.laz", Cloud);

        Run("convert --input ~/a.laz --output ~/b.copc.laz");
        Run("convert --input ~/b.copc.laz --output ~/c.laz");

        Assert.NotNull(Points("b.copc.laz").Header.Find("copc", 1));
        Assert.DoesNotContain(Points("c.laz").Header.Records, record => record.UserId == "copc");
        Assert.Equal(2949, new DeclaredCrs(Points("c.laz").Header).Epsg);
    }

    [Theory]
    [InlineData("levels.copc.laz")]
    [InlineData("levels/ept.json")]
    public void An_octree_has_all_points_and_a_sparse_overview_at_its_root(string name)
    {
        Point[] cloud = Clouds.Ground(300_000, 200, 200, Clouds.Hills);
        Save("a.laz", cloud);

        Run($"convert --input ~/a.laz --output ~/{name}");

        var octree = PointDataset.Open(new FileByteSource(PathOf(name)), TestContext.Current.CancellationToken);
        int root = octree.BlockBounds!.Index().MaxBy(node => node.Item.MaxX - node.Item.MinX).Index;
        Point[] all = Points(name).All;
        Point[] overview = [.. all.Skip((int)octree.Blocks[root].FirstPoint).Take(octree.Blocks[root].PointCount)];
        Assert.Equal(cloud, all.OrderBy(point => point.Time));
        Assert.InRange(overview.Length, 1000, cloud.Length / 4);
        Assert.Equal(400, overview.DistinctBy(point => ((int)(point.X / 10), (int)(point.Y / 10))).Count());
    }

    [Fact]
    public void A_mosaic_equals_one_raster_and_every_output_is_described()
    {
        SaveTiles("tiles", Cloud, 40);

        Run("rasterize-canopy --input ~/tiles --output ~/one.tif");
        Run("rasterize-canopy --input ~/tiles --chunk-size 30 --output ~/mosaic.vrt");
        Run("locate-trees --input ~/one.tif --output ~/tops.gpkg");

        Raster("mosaic.vrt").MustEqual(Raster("one.tif"));
        Assert.Equal(9, Listing("mosaic").Length);
        Assert.Contains(double.NaN, Raster("one.tif").Values);
        Assert.Equal(["Z"], Raster("mosaic.vrt").Layout.Bands);
        Assert.All(
            [Raster("one.tif").Layout.Crs, Raster("mosaic.vrt").Layout.Crs, Layer("tops.gpkg").Crs],
            crs => Assert.Equal(2949, crs?.Epsg));
    }

    [Theory]
    [InlineData("{ORIGINALFILENAME}", "", "00000_00000", 4)]
    [InlineData("{XLEFT}_{YTOP}", "--chunk-size 30", "0_30", 9)]
    [InlineData("part-{ID}", "--chunk-size 50 --chunk-alignment -15,-15", "part-1", 4)]
    public void A_template_shares_out_every_cell_point_and_tree_once(
        string name, string options, string first, int count)
    {
        Point[] cloud = SaveTiles("tiles", Cloud, 40);
        Run("rasterize-canopy --input ~/tiles --output ~/whole.tif");
        Run("locate-trees --input ~/tiles --ws 5 --output ~/whole.gpkg");

        Run($"rasterize-canopy --input ~/tiles --output ~/cells/{name}.tif {options}");
        Run($"locate-trees --input ~/tiles --ws 5 --output ~/tops/{name}.gpkg {options}");
        Run($"convert --input ~/tiles --output ~/points/{name}.laz {options}");

        Assert.Equal(($"{first}.tif", count), (Listing("cells")[0], Listing("cells").Length));
        Assert.Equal(
            Raster("whole.tif").Filled,
            Listing("cells").SelectMany(file => Raster($"cells/{file}").Filled).OrderBy(cell => (-cell.Y, cell.X)));
        Assert.Equal(
            Layer("whole.gpkg")["treeID"], Listing("tops").SelectMany(file => Layer($"tops/{file}")["treeID"]).Order());
        Assert.Equal(
            cloud.OrderBy(point => point.Time),
            Listing("points").SelectMany(file => Points($"points/{file}").All).OrderBy(point => point.Time));
    }

    [Theory]
    [InlineData("convert --input ~/a/tile.laz --output ~/a/tile.laz", "is an input")]
    [InlineData("normalize-height --input ~/a --output ~/a", "is an input")]
    [InlineData("convert --input ~/a ~/b --output ~/c/{ORIGINALFILENAME}.laz", "both be written")]
    [InlineData("rasterize-canopy --input ~/a --chunk-size 9 --output ~/c/{XLEFT}.tif", "both be written")]
    [InlineData("rasterize-canopy --input ~/a --output ~/c/{ID}.tif", "chunk_size")]
    [InlineData("rasterize-canopy --input ~/a --output ~/c/{XLEFTT}.tif", "did you mean {XLEFT}")]
    [InlineData("rasterize-canopy --input ~/a --output ~/c.png", ".tif")]
    public void Names_that_would_lose_something_are_refused(string call, string cause)
    {
        Save("a/tile.laz", Cloud[..500]);
        Save("b/tile.laz", Cloud[500..]);

        Refuses(call, cause);
    }

    [Fact]
    public void A_geopackage_keeps_its_other_layers()
    {
        Save("a.laz", Cloud);
        SaveLayer("project.gpkg", ("POINT(1 2)", 7));

        Run("catalog-index --input ~/a.laz --output ~/project.gpkg");

        Assert.Equal([7], Layer("project.gpkg|layername=layer")["treeID"]);
        Assert.Equal([Cloud.Length], Layer("project.gpkg|layername=project")["points"]);
    }

    [Fact]
    public void Text_in_a_table_cannot_run_as_a_formula()
    {
        Save("=1+1,x.laz", Cloud);

        Run("catalog-index --input ~/ --output ~/index.csv");

        Assert.Equal("'=1+1,x.laz", Assert.Single(Layer("index.csv").Texts("name")));
    }
}
