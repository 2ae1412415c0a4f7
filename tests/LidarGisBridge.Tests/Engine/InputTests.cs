using System.Text.Json.Nodes;

namespace LidarGisBridge.Tests.Engine;

public class InputTests : Workspace
{
    private static readonly Point[] Cloud = Clouds.Forest(40, 40);

    [Theory]
    [InlineData("missing.laz", "does not exist")]
    [InlineData("empty.laz", "empty")]
    [InlineData("cut.laz", "cut short")]
    [InlineData("cut.las", "cut short")]
    [InlineData("text.laz", "not a LAS")]
    public void A_bad_file_gets_one_sentence_and_no_output(string name, string cause)
    {
        Save("empty.laz", "");
        Save("text.laz", new string('x', 2000));
        SaveCutShort("cut.laz", Cloud);
        SaveCutShort("cut.las", Cloud);

        Fails($"forest-inventory --input ~/{name} --output ~/out", name, cause);
        Assert.Empty(Directory.GetDirectories(Folder));
    }

    [Fact]
    public void An_empty_tile_is_skipped_and_a_run_without_points_says_why()
    {
        Save("tiles/full.laz", Cloud);
        Save("tiles/void.laz", []);
        Directory.CreateDirectory(PathOf("nothing"));

        Run("rasterize-canopy --input ~/tiles --output ~/all.tif");
        Run("rasterize-canopy --input ~/tiles/full.laz --output ~/full.tif");
        Run("convert --input ~/tiles/void.laz --output ~/void.las");

        Raster("all.tif").MustEqual(Raster("full.tif"));
        Assert.Empty(Points("void.las").All);
        Assert.Equal(0, CountPoints("~/tiles/void.laz"));
        Fails("rasterize-canopy --input ~/tiles/void.laz --output ~/x.tif", "no points", "void.laz");
        Fails("rasterize-canopy --input ~/nothing --output ~/x.tif", "no LAS or LAZ");
        Fails("rasterize-canopy --input ~/tiles --filter \"-keep_class 6\" --output ~/x.tif", "-keep_class 6");
    }

    [Fact]
    public void Tiles_of_different_layouts_work_together_and_merge_without_loss()
    {
        Point[] west = [.. Cloud.Where(point => point.X < 20)];
        Point[] east = [.. Cloud.Where(point => point.X >= 20).Select(point => point with { X = point.X + 0.001 })];
        Save("plain.las", west, new PointFileStyle(Format: 3, Offset: 1000));
        Save("mixed/b.laz", east, new PointFileStyle(Format: 6, Scale: 0.001, Offset: -7));
        Save("one.laz", [.. west, .. east], new PointFileStyle(Scale: 0.001));
        Run("add-attribute --input ~/plain.las --name twice --value 2*Intensity --type short --output ~/mixed/a.las");

        Run("convert --input ~/mixed --output ~/merged.laz");
        Run("rasterize-terrain --input ~/mixed --chunk-size 15 --output ~/mixed.tif");
        Run("rasterize-terrain --input ~/one.laz --output ~/one.tif");

        Raster("mixed.tif").MustEqual(Raster("one.tif"));
        Assert.Equal(Points("one.laz").All, Points("merged.laz").All);
        Assert.Equal(7, Points("merged.laz").Header.Layout.Format);
        Assert.Equal(
            [.. west.Select(point => 2.0 * point.Intensity), .. east.Select(_ => double.NaN)],
            Points("merged.laz")["twice"]);
    }

    [Fact]
    public void Folders_patterns_and_lists_name_each_file_once()
    {
        Save("survey/a [1].LAZ", Cloud[..10]);
        Save("survey/b.las", Cloud[10..30]);
        Save("survey/deeper/c.laz", Cloud[30..70]);
        Save("survey/._b.las", "left by macOS");

        Assert.Equal(30, CountPoints("~/survey"));
        Assert.Equal(70, CountPoints("~/survey --recursive"));
        Assert.Equal(40, CountPoints("~/survey/*/?.laz"));
        Assert.Equal(30, CountPoints("\"~/survey/a [1].LAZ\" ~/survey --input ~/survey/deeper/../b.las"));
    }

    [Fact]
    public void A_virtual_point_cloud_moves_with_its_tiles_and_a_copc_copy_counts_once()
    {
        Save("old/tiles/a.laz", Cloud);
        Run("build-vpc --input ~/old/tiles --output ~/old/survey.vpc");
        Run("convert --input ~/old/tiles/a.laz --output ~/old/tiles/a.copc.laz");
        Directory.Move(PathOf("old"), PathOf("new"));
        string list = File.ReadAllText(PathOf("new/survey.vpc"));
        Save("new/windows.vpc", list.Replace("./tiles/a.laz", @".\\tiles\\a.laz", StringComparison.Ordinal));

        Assert.Contains("./tiles/a.laz", list, StringComparison.Ordinal);
        Assert.Equal(Cloud.Length, CountPoints("~/new/survey.vpc"));
        Assert.Equal(Cloud.Length, CountPoints("~/new/windows.vpc"));
        Assert.Equal(Cloud.Length, CountPoints("~/new/tiles"));
    }

    [Fact]
    public void A_busy_server_is_asked_again_and_a_missing_file_is_named()
    {
        Save("a.laz", Cloud);
        using var server = new FileServer(Folder) { Fails = request => request == 1 };

        Run($"convert --input {server.Address}/a.laz --output ~/copy.laz");

        Assert.Equal(Cloud, Points("copy.laz").All);
        Fails($"las-info --input {server.Address}/b.laz", "b.laz");
    }

    [Theory]
    [InlineData(RangeHabit.SometimesIgnored)]
    [InlineData(RangeHabit.Shortened)]
    [InlineData(RangeHabit.WithoutLength)]
    public void A_server_may_answer_a_range_in_any_lawful_way(RangeHabit habit)
    {
        Point[] cloud = Clouds.Thicket(60_000, 100);
        Save("a.laz", cloud);
        using var server = new FileServer(Folder) { Habit = habit };

        Run($"convert --input {server.Address}/a.laz --output ~/copy.laz");

        Assert.Equal(cloud, Points("copy.laz").All);
    }

    [Fact]
    public void Points_outside_the_header_box_are_kept()
    {
        const int BoundsAt = 179;
        Save("sound.laz", Cloud);
        byte[] bytes = File.ReadAllBytes(PathOf("sound.laz"));
        BitConverter.GetBytes(20.0).CopyTo(bytes, BoundsAt);
        File.WriteAllBytes(PathOf("lying.laz"), bytes);

        Run("rasterize-terrain --input ~/sound.laz --output ~/sound.tif");
        Outcome outcome = Run("rasterize-terrain --input ~/lying.laz --chunk-size 15 --output ~/lying.tif");

        Raster("lying.tif").MustEqual(Raster("sound.tif"));
        Assert.Contains("wrong bounds", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Overlapping_files_are_warned_of_and_no_tree_comes_twice()
    {
        Save("one.laz", Cloud);
        Save("buffered/a.laz", Cloud.Where(point => point.X < 28));
        Save("buffered/b.laz", Cloud.Where(point => point.X >= 12));
        Save("hair/a.laz", Cloud.Where(point => point.X < 20.03));
        Save("hair/b.laz", Cloud.Where(point => point.X >= 20));

        Run("forest-inventory --input ~/one.laz --ws 0.07*Z+3 --output ~/one");
        Outcome buffered = Run("forest-inventory --input ~/buffered --ws 0.07*Z+3 --chunk-size 0 --output ~/two");

        Layer("two/trees.gpkg").MustEqual(Layer("one/trees.gpkg"));
        Assert.Contains("overlap", buffered.Errors, StringComparison.Ordinal);
        Assert.DoesNotContain("overlap", Run("las-info --input ~/hair").Errors, StringComparison.Ordinal);
    }

    private void SaveCutShort(string name, Point[] points)
    {
        Save(name, points);
        using FileStream file = File.OpenWrite(PathOf(name));
        file.SetLength(file.Length / 2);
    }

    private int CountPoints(string input) => (int)JsonNode.Parse(Run($"las-info --input {input}").Output)!["points"]!;
}
