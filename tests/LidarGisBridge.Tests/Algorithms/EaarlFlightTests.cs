using System.IO.Compression;
using CsCheck;
using LidarGisBridge.PointClouds.Eaarl;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Tests.Algorithms;

/// <summary>Indexing, clock offsets and export, on two files of four rasters.</summary>
public class EaarlFlightTests : Workspace
{
    private const string Export = "eaarl-export --input ~/flight.idx --output ~/rows.csv";
    private const int RecordLength = 18 + 2 * 124;

    public EaarlFlightTests()
    {
        new MadeUpFlight(8, PulsesPerRaster: 2) { RastersPerFile = 4 }.Save(Folder);
        Run("eaarl-index --input ~/ --output ~/flight.idx");
    }

    [Fact]
    public void The_index_of_the_sample_flight_is_that_of_eaarl_io()
    {
        string sample = Repository.Shared("samples/eaarl");

        Run($"eaarl-index --input \"{sample}\" --output ~/sample.idx");

        Assert.Equal(File.ReadAllBytes(Path.Join(sample, "flight.idx")), File.ReadAllBytes(PathOf("sample.idx")));
    }

    [Fact]
    public void Files_are_indexed_in_the_order_given()
    {
        Run("eaarl-index --input ~/part002.tld ~/part001.tld --output ~/other.idx");

        var index = EdbIndex.Read(new FileByteSource(PathOf("other.idx")));
        Assert.Equal(["part002.tld", "part001.tld"], index.Names);
        Assert.Equal(new EdbEntry(MadeUpFlight.Start, 31_250, RecordLength, RecordLength, 2, 2, 1), index.Entries[5]);
    }

    [Fact]
    public void A_row_has_the_stored_fields_the_centroids_and_the_samples()
    {
        Run($"{Export} --raster-start 6 --raster-stop 6 --tx-clean 5 --limit 0");

        string[] lines = File.ReadAllLines(PathOf("rows.csv"));
        Assert.Equal(7, lines.Length);
        Assert.Equal(
            "raster_number,pulse_number,channel,time,digitizer,scan_angle,range,thresh_tx,thresh_rx,bias_tx,bias_rx,"
            + "tx_length,rx_length,tx_pos,rx_pos,tx,rx",
            lines[0]);
        Assert.StartsWith(
            "6,2,3,1182958800.2502,1,5.4,2033,0,0,0,0,12,30,2.75,11.9473684210526,"
            + "5 5 45 125 5 5 5 5 5 5 5 5,9 9 49 109 ",
            lines[^1],
            StringComparison.Ordinal);
    }

    [Fact]
    public void A_span_of_time_includes_its_start_but_not_its_stop()
    {
        Run("eaarl-export --input ~/flight.idx --time-start 1182958800.1 --time-stop 1182958800.25 --waveforms false "
            + "--output ~/rows.gpkg");

        Assert.Equal([3, 4, 5], Layer("rows.gpkg")["raster_number"].Distinct());
        Assert.DoesNotContain("rx", Layer("rows.gpkg").Fields);
    }

    [Fact]
    public void Each_pulse_keeps_its_lowest_unsaturated_channel_unless_it_failed_a_threshold()
    {
        Waveform saturated = MadeUpFlight.WaveformOf(0, 250, 250, 250, 250, 250);
        Waveform bright = MadeUpFlight.WaveformOf(0, 249, 250, 250, 250, 250, 0, 0, 0, 0, 0, 0, 255);
        Waveform[][] returns =
        [
            [bright, bright], [saturated, bright, bright], [saturated, saturated, saturated, bright],
            [saturated, saturated], [], [bright], [bright],
        ];
        List<TldPulse> pulses = [.. returns.Select((waveforms, index) =>
        {
            var pulse = new TldPulse { FailedTransmitThreshold = index == 5, FailedReturnThreshold = index == 6 };
            Array.ForEach(waveforms, waveform => pulse.AddReturn(waveform));
            return pulse;
        })];
        File.WriteAllBytes(PathOf("a.tld"), TldWriter.Encode(new TldRaster(1, 0, 0, 0, pulses)));
        Run("eaarl-index --input ~/a.tld --output ~/flight.idx");

        Run("eaarl-export --input ~/flight.idx --select-channel true --remove-failed-thresh true --output ~/rows.gpkg");

        Assert.Equal([1, 2, 3, 2], Layer("rows.gpkg")["channel"]);
        Assert.Equal([-1, -1, -1, -1], Layer("rows.gpkg")["tx_pos"]);
    }

    [Fact]
    public void Offsets_are_set_adjusted_reported_and_applied()
    {
        Run("eaarl-time-offset --input ~/flight.idx --tld-path ~/none --mode adjust --offset -3 --raster-start 3 "
            + "--output ~/a.idx");
        Run("eaarl-time-offset --input ~/a.idx --mode set --offset 5 --raster-start 5 --raster-stop 6 "
            + "--output ~/b.idx");
        Outcome report = Run("eaarl-time-offset --input ~/b.idx");
        Run("eaarl-export --input ~/b.idx --raster-start 5 --output ~/rows.gpkg");
        Run("eaarl-time-offset --input ~/b.idx --mode set --output ~/c.idx");

        Assert.Equal("raster_number,time_offset\n1,0\n2,0\n3,-3\n4,-3\n5,5\n6,5\n7,-3\n8,-3\n", report.Output);
        Assert.Contains("From raster 7 the time offset is -3 s.", report.Errors, StringComparison.Ordinal);
        Assert.Equal(MadeUpFlight.Start + 5.2, Layer("rows.gpkg")["time"][0], 1e-6);
        Assert.Equal(File.ReadAllBytes(PathOf("flight.idx")), File.ReadAllBytes(PathOf("c.idx")));
    }

    [Fact]
    public void Packed_files_and_those_in_the_subfolder_give_the_same_index_and_rows()
    {
        Run(Export);
        Pack("part001.tld", "eaarl/part001.tld.gz");
        Pack("part002.tld", "part002.tld.gz");

        Run("eaarl-index --input ~/eaarl ~/part002.tld.gz --output ~/packed.idx");
        Run("eaarl-export --input ~/flight.idx --output ~/packed.csv");

        Assert.Equal(File.ReadAllBytes(PathOf("flight.idx")), File.ReadAllBytes(PathOf("packed.idx")));
        Assert.Equal(File.ReadAllText(PathOf("rows.csv")), File.ReadAllText(PathOf("packed.csv")));
    }

    [Fact]
    public void A_flight_is_read_from_a_web_server()
    {
        Run(Export);
        Pack("part002.tld", "eaarl/part002.tld.gz");
        using var server = new FileServer(Folder);

        Run($"eaarl-export --input {server.Address}/flight.idx --output ~/served.csv");

        Assert.Equal(File.ReadAllText(PathOf("rows.csv")), File.ReadAllText(PathOf("served.csv")));
    }

    [Fact]
    public void Damage_gives_one_warning_for_each_file_and_keeps_what_is_sound()
    {
        byte[] bytes = File.ReadAllBytes(PathOf("part001.tld"));
        bytes[18 + 124 + TldLayout.ChannelCountAt] = 9;
        File.WriteAllBytes(PathOf("part001.tld"), bytes[..^50]);
        File.Delete(PathOf("part002.tld"));

        Outcome export = Run("eaarl-export --input ~/flight.idx --output ~/rows.gpkg --quiet");
        Outcome indexing = Run("eaarl-index --input ~/ --output ~/new.idx");

        Assert.Collection(
            export.Errors.Trim().Split('\n'),
            missing => Assert.Matches("4 rasters .*part002.tld.*tld_path", missing),
            damaged =>
                Assert.Matches("part001.tld .*1 rasters are not where.*1 rasters break off.* 1 pulses", damaged));
        Assert.Equal([1, 2, 2, 3, 3], Layer("rows.gpkg")["raster_number"].Where((_, row) => row % 3 == 0));
        Assert.Matches("warning: .*part001.tld .*past the end.* 3 rasters", indexing.Errors);
    }

    [Fact]
    public void A_packed_file_that_is_cut_short_gives_the_rasters_before_the_cut()
    {
        Pack("part002.tld", "part002.tld.gz", CompressionLevel.NoCompression);
        File.WriteAllBytes(PathOf("part002.tld.gz"), File.ReadAllBytes(PathOf("part002.tld.gz"))[..^100]);

        Outcome outcome = Run("eaarl-time-offset --input ~/flight.idx --raster-start 7");

        Assert.Equal("raster_number,time_offset\n7,0\n8,\n", outcome.Output);
        Assert.Matches(@"warning: .*part002.tld.gz is damaged \(1 rasters", outcome.Errors);
    }

    [Fact]
    public void A_packed_file_with_a_wrong_checksum_gives_a_warning()
    {
        Pack("part002.tld", "part002.tld.gz");
        byte[] bytes = File.ReadAllBytes(PathOf("part002.tld.gz"));
        bytes[^8] ^= 1;
        File.WriteAllBytes(PathOf("part002.tld.gz"), bytes);

        Assert.Matches("warning: .*part002.tld.gz fails to unpack", Run(Export).Errors);
        Assert.Matches("part002.tld.gz fails to unpack", Run("eaarl-index --input ~/ --output ~/a.idx").Errors);
    }

    [Fact]
    public void No_damage_to_any_input_ends_in_an_unexpected_failure()
    {
        Pack("part002.tld", "part002.tld.gz");
        string[] files = ["flight.idx", "flight.idx", "part001.tld", "part002.tld.gz", "ops.json"];
        Gen<string> names = Gen.Int[0, files.Length - 1].Select(index => files[index]);
        Gen.Select(names, Gen.Select(Gen.Int[0, 9999], Gen.Byte).Array[1, 4]).Check(80, example =>
        {
            byte[] sound = File.ReadAllBytes(PathOf(example.Item1));
            byte[] bytes = [.. sound];
            Array.ForEach(example.Item2, change => bytes[change.Item1 % bytes.Length] = change.Item2);
            File.WriteAllBytes(PathOf(example.Item1), bytes);

            string errors = Try("eaarl-index --input ~/ --output ~/new.idx").Errors + Try(
                "eaarl-first-surface --input ~/flight.idx --ins ~/ins.csv --ops ~/ops.json --rcf-width 2 "
                + "--rcf-cell-size 9 --output ~/a.las").Errors;

            File.WriteAllBytes(PathOf(example.Item1), sound);
            Assert.DoesNotContain("unexpectedly", errors, StringComparison.Ordinal);
        });
    }

    [Theory]
    [InlineData(Export + " --raster-stop 9", "raster_stop must be a raster from 1 to 8")]
    [InlineData(Export + " --raster-start 5 --raster-stop 4", "raster_stop must be a raster from 5 to 8")]
    [InlineData(Export + " --time-start 5 --time-stop 6", "1182958800.000 to 1182958800.350")]
    [InlineData("eaarl-index --input ~/ ~/part001.tld --output ~/new.idx", "two files called part001.tld")]
    [InlineData("eaarl-index --input ~/ --output ~/part001.tld", "is an input")]
    [InlineData("eaarl-time-offset --input ~/flight.idx --mode set --output ~/flight.idx", "is an input")]
    [InlineData("eaarl-time-offset --input ~/flight.idx --mode set --output ~/part002.tld", "is an input")]
    [InlineData("eaarl-time-offset --input ~/flight.idx --mode set --output ~/a.csv", ".idx")]
    [InlineData("eaarl-time-offset --input ~/flight.idx --mode set", "output")]
    [InlineData("eaarl-time-offset --input ~/flight.idx --offset 2", "set or adjust")]
    [InlineData("eaarl-time-offset --input ~/flight.idx --mode adjust --offset -2e9 --output ~/a.idx", "1970")]
    public void A_wrong_call_says_why(string call, string advice) => Refuses(call, advice);

    [Theory]
    [InlineData(Export + " --tld-path ~/none", "set tld_path")]
    [InlineData("eaarl-export --input ~/part001.tld --output ~/rows.csv", "eaarl_index")]
    [InlineData("eaarl-index --input ~/ops.json --output ~/new.idx", "no EAARL raster")]
    public void Files_that_are_no_flight_are_named(string call, string advice) => Fails(call, advice);

    [Fact]
    public void A_bzip2_file_must_be_decompressed_first()
    {
        File.Move(PathOf("part002.tld"), PathOf("part002.tld.bz2"));

        Fails(Export, "part002.tld.bz2", "decompress");
    }

    private void Pack(string name, string packedName, CompressionLevel level = CompressionLevel.Optimal)
    {
        using (var packed = new GZipStream(File.Create(PathOf(packedName)), level))
        {
            packed.Write(File.ReadAllBytes(PathOf(name)));
        }

        File.Delete(PathOf(name));
    }
}
