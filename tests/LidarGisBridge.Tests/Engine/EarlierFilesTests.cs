using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Tests.Engine;

/// <summary>What a run does to the files that are already at its outputs.</summary>
public class EarlierFilesTests : Workspace
{
    private static readonly Point[] Cloud = Clouds.Forest(40, 40);
    private static readonly PointFileStyle Vendors = new() { Amend = header => header with { Software = "Vendor" } };

    [Theory]
    [InlineData("rasterize-canopy", "dtm.vrt", "dtm/1.tif")]
    [InlineData("rasterize-canopy", "out/{ORIGINALFILENAME}.tif", "out/a.tif")]
    [InlineData("convert", "out/ept.json", "out/ept-data/notes.txt")]
    [InlineData("convert", "out.vpc", "out/a.laz")]
    [InlineData("locate-trees", "tops.shp", "tops.dbf")]
    [InlineData("locate-trees", "tops.dbf", "tops.shp")]
    public void A_file_that_the_user_did_not_name_is_not_replaced(string algorithm, string output, string foreign)
    {
        Save("a.laz", Cloud);
        Save(foreign, "mine");

        Refuses($"{algorithm} --input ~/a.laz --output ~/{output}", foreign, "would be lost");

        File.Delete(PathOf(foreign));
        Run($"{algorithm} --input ~/a.laz --output ~/{output}");
        Run($"{algorithm} --input ~/a.laz --output ~/{output}");
    }

    [Fact]
    public void A_delivered_tile_is_not_replaced_by_one_of_its_name()
    {
        Save("2019/a.laz", Cloud, Vendors);
        Save("2024/a.laz", Cloud, Vendors);

        Refuses("convert --input ~/2019 --output ~/2024", "2024/a.laz");
    }

    [Theory]
    [InlineData("project.sqlite")]
    [InlineData("project.xlsx")]
    public void Other_tables_of_a_database_or_workbook_are_not_lost(string name)
    {
        Save("a.laz", Cloud);
        using (var own = new VectorWriter(PathOf(name), "field", GeometryKind.None, [new("n", FieldType.Real)], null))
        {
            own.Add([], [1.5]);
            own.Complete();
        }

        Refuses($"locate-trees --input ~/a.laz --output ~/{name}", "also holds field");
        Run($"locate-trees --input ~/a.laz --output ~/My-{name}");
        Run($"locate-trees --input ~/a.laz --output ~/My-{name}");
    }

    [Fact]
    public void No_file_of_an_input_is_replaced()
    {
        Save("a.laz", Cloud);
        Run("locate-trees --input ~/a.laz --output ~/tops.shp");
        Run("rasterize-canopy --input ~/a.laz --output ~/canopy.vrt");

        Refuses(
            "plot-metrics --input ~/a.laz --geometry ~/tops.shp --radius 3 --metrics n=length(Z) --output ~/tops.dbf",
            "is an input");
        Refuses("fill-canopy --input ~/canopy.vrt --output ~/canopy/1.tif", "is an input");
    }

    [Fact]
    public void A_shapefile_takes_its_index_and_its_system_with_it()
    {
        Save("placed.laz", Cloud);
        Save("unplaced.laz", Cloud, new PointFileStyle(Epsg: null));
        Run("locate-trees --input ~/placed.laz --output ~/out/tops.shp");
        Save("out/tops.qix", "old");
        Save("out/tops.qml", "style");

        Run("locate-trees --input ~/unplaced.laz --output ~/out/tops.shp");

        Assert.Equal(["tops.cpg", "tops.dbf", "tops.qml", "tops.shp", "tops.shx"], Listing("out"));
    }

    [Theory]
    [InlineData("convert", "out", "out/00001_00000.laz")]
    [InlineData("rasterize-canopy", "out/{ORIGINALFILENAME}.tif", "out/00001_00000.tif")]
    [InlineData("rasterize-canopy --chunk-size 10", "out.vrt", "out/16.tif")]
    [InlineData("locate-trees", "out/{ORIGINALFILENAME}.shp", "out/00001_00000.dbf")]
    public void A_tile_that_is_now_empty_loses_its_earlier_file(string algorithm, string output, string tile)
    {
        SaveTiles("tiles", Cloud, 20);
        Run($"{algorithm} --input ~/tiles --output ~/{output}");
        Save("out/notes.txt", "mine");
        Assert.True(File.Exists(PathOf(tile)));

        Run($"{algorithm} --input ~/tiles --output ~/{output} --filter \"-keep_x 0 18\"");

        Assert.False(File.Exists(PathOf(tile)));
        Assert.Contains("notes.txt", Listing("out"));
    }

    [Theory]
    [InlineData("convert", "out")]
    [InlineData("rasterize-canopy", "out/{ORIGINALFILENAME}.tif")]
    public void A_folder_is_filled_in_several_runs_and_overlaps_get_a_warning(string algorithm, string output)
    {
        SaveTiles("tiles", Cloud, 20);
        Save("whole.laz", Cloud);

        Run($"{algorithm} --input ~/tiles --extent 0,0,20,40 --output ~/{output}");
        Outcome beside = Run($"{algorithm} --input ~/tiles --extent 20,0,40,40 --output ~/{output}");
        Outcome over = Run($"{algorithm} --input ~/whole.laz --output ~/{output}");

        Assert.Equal(5, Listing("out").Length);
        Assert.DoesNotContain("overlap", beside.Errors, StringComparison.Ordinal);
        Assert.Contains("and 3 more); remove those", over.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void The_copy_that_QGIS_made_of_a_replaced_file_gets_a_warning()
    {
        Save("a.laz", Cloud);
        Run("convert --input ~/a.laz --output ~/b.laz");
        Run("convert --input ~/b.laz --output ~/b.copc.laz");

        Assert.Contains("b.copc.laz", Run("convert --input ~/a.laz --output ~/b.laz").Errors, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_run_waits_for_a_cancelled_one_and_not_for_one_that_goes_on()
    {
        Save("a.laz", Cloud);
        using var cancellation = new CancellationTokenSource();
        const string Call = "convert --input ~/a.laz --output ~/b.laz";
        Task<Outcome> next;
        using (var first = new WorkFolder(PathOf("b.laz.work"), false, false, _ => false, cancellation.Token))
        {
            first.NewScratchFile();
            Fails(Call, "Another run");
            await cancellation.CancelAsync();
            next = Task.Run(() => Run(Call));
            await Task.Delay(TimeSpan.FromSeconds(4), TestContext.Current.CancellationToken);
        }

        await next;
        Assert.Equal(["a.laz", "b.laz"], Directory.GetFileSystemEntries(Folder).Select(Path.GetFileName).Order());
    }
}
