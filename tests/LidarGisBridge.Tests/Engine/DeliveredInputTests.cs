using System.IO.Compression;
using LidarGisBridge.Algorithms;
using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Host.CommandLine;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Tests.Engine;

/// <summary>Inputs as they are delivered: packed, on odd grids, interrupted, or still being copied.</summary>
public class DeliveredInputTests : Workspace
{
    private static readonly Point[] Cloud = Clouds.Forest(40, 40);

    [Fact]
    public void Packed_tiles_are_read_and_each_counts_once()
    {
        Save("tiles/a.laz", Cloud[..800]);
        Save("packed/a.laz", Cloud[..800]);
        Save("packed/data/b.laz", Cloud[800..1600]);
        Save("packed/__MACOSX/._b.laz", "no tile");
        ZipFile.CreateFromDirectory(PathOf("packed"), PathOf("tiles/delivery.zip"));
        File.Copy(PathOf("tiles/delivery.zip"), PathOf("tiles/delivery (1).zip"));
        Save("c.las", Cloud[1600..2400]);
        Gzip("c.las", "tiles/c.las.gz");
        Save("tiles/d.las", Cloud[2400..]);
        Gzip("tiles/d.las", "tiles/d.las.gz");
        Save("tiles/more.7z", "unread");

        Outcome outcome = Run("convert --input ~/tiles --output ~/out");

        Assert.Equal(["a.laz", "b.laz", "c.laz", "d.laz"], Listing("out"));
        Assert.Equal(Cloud, Listing("out").SelectMany(name => Points($"out/{name}").All));
        Assert.Contains("more.7z", outcome.Errors, StringComparison.Ordinal);
        Assert.False(Directory.Exists(PathOf("out.work")));
    }

    [Fact]
    public void A_damaged_archive_is_named()
    {
        Save("tiles/a.laz", Cloud);
        Save("tiles/b.zip", "PK and no more");

        Fails("convert --input ~/tiles --output ~/all.laz", "b.zip cannot be unpacked");
    }

    [Theory]
    [InlineData("0, 1, 0, 4, 0, -2", new double[] { 1, 2, 1, 2, 3, 4, 3, 4 })]
    [InlineData("0, 1, 0, 0, 0, 1", new double[] { 3, 4, 1, 2 })]
    [InlineData("0, 0, 1, 2, -1, 0", new double[] { 1, 3, 2, 4 })]
    public void Oblong_mirrored_and_turned_cells_are_read_as_squares(string transform, double[] expected)
    {
        SaveRaster("a.tif", [[1, 2], [3, 4]]);
        Save("a.vrt", $"""
            <VRTDataset rasterXSize="2" rasterYSize="2"><GeoTransform>{transform}</GeoTransform>
            <VRTRasterBand dataType="Float32" band="1"><SimpleSource>
            <SourceFilename relativeToVRT="1">a.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>
            """);

        RasterFile read = Raster("a.vrt");

        Assert.Equal(expected, read.Values);
        Assert.Equal((0, expected.Length / 2, 1), (read.Layout.West, read.Layout.North, read.Layout.CellSize));
    }

    [Theory]
    [InlineData("/vsizip/~/maps.zip/canopy.tif")]
    [InlineData("GTIFF_DIR:1:~/maps/canopy.tif")]
    [InlineData("~/canopy.odd")]
    public void A_raster_is_anything_that_GDAL_can_name(string name)
    {
        Save("a.laz", Cloud);
        Run("rasterize-canopy --input ~/a.laz --output ~/maps/canopy.tif");
        ZipFile.CreateFromDirectory(PathOf("maps"), PathOf("maps.zip"));
        File.Copy(PathOf("maps/canopy.tif"), PathOf("canopy.odd"));

        Run("locate-trees --input ~/maps/canopy.tif --output ~/plain.csv");
        Run($"locate-trees --input {name} --output ~/named.csv");

        Layer("named.csv").MustEqual(Layer("plain.csv"));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(6, 0)]
    [InlineData(6, 8)]
    public void A_zeroed_chunk_table_counts_as_none(int format, int bytesLeft)
    {
        Point[] cloud = Clouds.Thicket(60_000, 100);
        Save("a.laz", cloud, new PointFileStyle(format));
        byte[] file = File.ReadAllBytes(PathOf("a.laz"));
        long table = BitConverter.ToInt64(file, BitConverter.ToInt32(file, 96));
        file.AsSpan((int)table + bytesLeft).Clear();
        File.WriteAllBytes(PathOf("a.laz"), file);

        Assert.Equal(cloud, Points("a.laz").All);
    }

    [Theory]
    [InlineData("convert --input ~/a.laz --output ~/out.laz", "a.laz")]
    [InlineData("normalize-height --input ~/a.laz --dtm ~/dtm.tif --output ~/out.laz", "dtm.tif")]
    public void A_file_that_changes_during_the_run_is_an_error(string call, string changed)
    {
        Save("a.laz", Cloud);
        Run("rasterize-terrain --input ~/a.laz --output ~/dtm.tif");
        string[] words = Split(call);
        Algorithm algorithm = Toolbox.Find(words[0]);
        using var session = new Session();

        JobException error = Assert.Throws<JobException>(() => session.Run(
            algorithm,
            CallParser.Parse(algorithm.Declaration, words[1..]).Arguments,
            new Appender(PathOf(changed)),
            TestContext.Current.CancellationToken));

        Assert.Contains($"{changed} changed", error.Message, StringComparison.Ordinal);
        Assert.False(File.Exists(PathOf("out.laz")));
    }

    [Theory]
    [InlineData(60, 40, 60L)]
    [InlineData(150, 40, null)]
    [InlineData(6, 4, null)]
    [InlineData(0, 0, null)]
    public void Counts_by_return_are_believed_only_if_they_add_up(long first, long second, long? pulses)
    {
        Save("a.laz", Cloud[..100]);
        LasHeader header = Points("a.laz").Header with { CountsByReturn = [first, second] };

        Assert.Equal(pulses, header.PulseCount);
    }

    private void Gzip(string source, string target)
    {
        using var packed = new GZipStream(File.Create(PathOf(target)), CompressionLevel.Fastest);
        packed.Write(File.ReadAllBytes(PathOf(source)));
    }

    private sealed class Appender(string path) : IRunListener
    {
        public void Progress(double fraction, string activity, long pointsDecoded)
        {
            if (activity == "Writing")
            {
                File.AppendAllText(path, "more");
            }
        }

        public void Warn(string message)
        {
        }

        public void Note(string message)
        {
        }
    }
}
