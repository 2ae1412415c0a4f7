using CsCheck;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Eaarl;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Tests.PointClouds;

public class EaarlFormatTests : Workspace
{
    private static readonly Gen<Waveform> Waveforms = Gen.Byte.Array[0, 40].Select(bytes => new Waveform(bytes));

    private static readonly Gen<TldPulse> Pulses = Gen.Select(
        Gen.Int[0, 0xFFFFFF], Gen.Byte, Gen.UInt, Gen.Short, Gen.Int[0, 0x3FFF], Gen.Int[0, 3], Waveforms.Array[1, 5],
        (ticks, bias, biases, scan, range, flags, waveforms) => WithReturns(
            new TldPulse
            {
                Ticks = ticks,
                TransmitBias = bias,
                ReturnBiases = biases,
                ScanCounts = scan,
                Range = range,
                FailedTransmitThreshold = (flags & 1) != 0,
                FailedReturnThreshold = (flags & 2) != 0,
                Transmit = waveforms[0],
            },
            waveforms[1..]));

    private static readonly Gen<TldRaster> Rasters = Gen.Select(
        Gen.UInt, Gen.UInt, Gen.UInt, Gen.Int[0, 1], Pulses.List[0, 8],
        (seconds, ticks, sequence, digitizer, pulses) => new TldRaster(seconds, ticks, sequence, digitizer, pulses));

    [Fact]
    public void A_record_spelled_out_byte_by_byte_is_read_and_written()
    {
        byte[] record = Convert.FromHexString(
            "2A000005" + "01020304" + "05000000" + "06000000" + "0180"
            + "070001" + "02" + "09" + "0A0B0C0D" + "FEFF" + "3488" + "0900" + "02FFF0" + "0100AA" + "0100BB");
        var pulse = new TldPulse
        {
            Ticks = 0x10007,
            TransmitBias = 9,
            ReturnBiases = 0x0D0C0B0A,
            ScanCounts = -2,
            Range = 0x834,
            FailedReturnThreshold = true,
            Transmit = MadeUpFlight.WaveformOf(0, 15),
        };
        var raster = new TldRaster(
            0x04030201, 5, 6, 1, [WithReturns(pulse, MadeUpFlight.WaveformOf(0x55), MadeUpFlight.WaveformOf(0x44))]);

        Assert.Equal(Spell(raster), Spell(TldReader.Read(record)!));
        Assert.Equal(record, TldWriter.Encode(raster));
        Assert.Equal(11, pulse.BiasOf(2));
    }

    [Fact]
    public void Rasters_written_to_files_and_indexed_come_back_equal_in_any_order() =>
        Rasters.Array[1, 6].Array[1, 3].Check(150, files =>
        {
            byte[] foreign = [7, 0, 0, 9, 1, 2, 3];
            var entries = new List<EdbEntry>();
            foreach ((int index, TldRaster[] rasters) in files.Index())
            {
                byte[] bytes = [.. rasters.SelectMany(raster => TldWriter.Encode(raster).Concat(foreign))];
                File.WriteAllBytes(PathOf($"{index}.tld"), bytes);
                entries.AddRange(new TldIndexer(new MemoryByteSource("", bytes), (short)(index + 1), default).Entries);
            }

            using var edb = new MemoryStream();
            new EdbIndex([.. entries], [.. files.Select((_, index) => $"{index}.tld")]).Write(edb);
            using var flight = new Flight(
                new MemoryByteSource("a.idx", edb.ToArray()), Folder, new TldFiles(Path.GetRandomFileName, default));
            var damage = new FlightDamage(flight);
            TldRaster[] written = [.. files.SelectMany(rasters => rasters)];

            Assert.Equal(written.Length, flight.Count);
            foreach ((int index, TldRaster raster) in written.Index().Reverse())
            {
                using RasterBatch batch = flight.Read(index + 1, damage);
                Assert.Equal(Spell(raster), Spell(Assert.Single(batch.Rasters).Record));
                double time = raster.Seconds + 1.6e-6 * raster.Ticks;
                Assert.Contains(index + 1, flight.NumbersBetween(time, time + 1e-3));
                Assert.DoesNotContain(index + 1, flight.NumbersBetween(time - 1, time));
            }

            Assert.Empty(damage.Describe());
        });

    [Theory]
    [InlineData(0, 3, 30)]
    [InlineData(2, 3, 28)]
    [InlineData(1, 2, 30)]
    [InlineData(3, 2, 30)]
    [InlineData(124, 2, 30)]
    [InlineData(126, 1, 30)]
    public void Only_the_last_waveform_may_be_short_and_only_by_two_bytes(int missing, int pulses, int lastLength)
    {
        byte[] record = TldWriter.Encode(new MadeUpFlight(1, PulsesPerRaster: 3).RasterAt(0))[..^missing];
        record.Set(0, (ushort)record.Length);

        TldRaster raster = TldReader.Read(record)!;

        Assert.Equal((pulses, 3 - pulses), (raster.Pulses.Count, raster.LostPulses));
        Assert.Equal(lastLength, raster.Pulses[^1].ReturnOf(3).Length);
    }

    [Fact]
    public void The_next_pulse_starts_where_the_block_ends_whatever_was_consumed()
    {
        TldRaster written = new MadeUpFlight(1, PulsesPerRaster: 2).RasterAt(0);
        byte[] record = TldWriter.Encode(written);
        record[TldLayout.RasterHeaderSize + TldLayout.ChannelCountAt] = 1;

        TldRaster raster = TldReader.Read(record)!;

        Assert.Equal(1, raster.Pulses[0].ChannelCount);
        Assert.Equal(Spell(written.Pulses[1]), Spell(raster.Pulses[1]));
    }

    [Fact]
    public void A_damaged_record_never_throws_nor_gives_more_samples_than_it_has_bytes() =>
        Gen.Select(Rasters, Gen.Select(Gen.Int[0, 9999], Gen.Byte).Array[1, 6]).Check(3000, example =>
        {
            byte[] record = TldWriter.Encode(example.Item1);
            Array.ForEach(example.Item2, change => record[change.Item1 % record.Length] = change.Item2);

            List<TldPulse> pulses = TldReader.Read(record)?.Pulses ?? [];

            Assert.InRange(pulses.Sum(pulse => WaveformsOf(pulse).Sum(each => each.Length)), 0, record.Length);
            Assert.InRange(pulses.Capacity, 0, record.Length / TldLayout.PulseHeaderSize);
        });

    [Theory]
    [InlineData("")]
    [InlineData("0C000000" + "FFFFFF00" + "00000000")]
    [InlineData("FFFFFFFF" + "00001000" + "00000000")]
    [InlineData("0C000000" + "00000000" + "FFFFFFFF")]
    [InlineData("0C000000" + "00000000" + "01000000" + "050041")]
    public void An_index_that_promises_more_than_it_holds_is_refused(string hex) => Assert.Contains(
        "a.idx is not an EAARL index",
        Assert.Throws<PointCloudException>(() =>
            EdbIndex.Read(new MemoryByteSource("a.idx", Convert.FromHexString(hex)))).Message,
        StringComparison.Ordinal);

    [Fact]
    public void The_indexer_caps_the_pulse_count_and_stops_where_offsets_end()
    {
        byte[] crowded = TldWriter.Encode(new MadeUpFlight(1, PulsesPerRaster: 300).RasterAt(0));
        var capped = new TldIndexer(new MemoryByteSource("a.tld", crowded), 1, default);
        var huge = new TldIndexer(new LongestRecords(300), 1, default);

        Assert.Equal(255, Assert.Single(capped.Entries).PulseCount);
        Assert.Contains("more than 255 pulses", Assert.Single(capped.Warnings), StringComparison.Ordinal);
        Assert.Equal((257, 256u * 0xFFFFFF), (huge.Entries.Count, huge.Entries[^1].Offset));
        Assert.Contains("offsets of an index end", Assert.Single(huge.Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(new int[0], double.NaN)]
    [InlineData(new[] { 7, 7, 7 }, double.NaN)]
    [InlineData(new[] { 7, 9, 5 }, double.NaN)]
    [InlineData(new[] { 10, 20, 40, 10 }, 1.75)]
    [InlineData(new[] { 10, 30, 0 }, 0)]
    public void The_centroid_weighs_samples_by_their_height_above_the_first(int[] samples, double centroid) =>
        Assert.Equal(centroid, MadeUpFlight.WaveformOf(samples).Centroid());

    [Theory]
    [InlineData(2001, 9, 9, 13)]
    [InlineData(2005, 12, 31, 13)]
    [InlineData(2006, 1, 1, 14)]
    [InlineData(2014, 1, 31, 16)]
    [InlineData(2020, 1, 1, 18)]
    public void A_leap_second_counts_from_the_next_day(int year, int month, int day, int seconds) =>
        Assert.Equal(seconds, GpsTime.LeapSecondsBefore(new DateOnly(year, month, day)));

    private static TldPulse WithReturns(TldPulse pulse, params Waveform[] returns)
    {
        foreach (Waveform waveform in returns)
        {
            pulse.AddReturn(waveform);
        }

        return pulse;
    }

    private static Waveform[] WaveformsOf(TldPulse pulse) =>
        [pulse.Transmit, .. Enumerable.Range(1, pulse.ChannelCount).Select(channel => pulse.ReturnOf(channel))];

    private static string[] Spell(TldRaster raster) =>
    [
        $"{raster.Seconds} {raster.Ticks} {raster.Sequence} {raster.Digitizer} {raster.LostPulses}",
        .. raster.Pulses.Select(Spell),
    ];

    private static string Spell(TldPulse pulse) =>
        $"{pulse.Ticks} {pulse.TransmitBias} {pulse.ReturnBiases} {pulse.ScanCounts} {pulse.Range} "
        + $"{pulse.FailedTransmitThreshold} {pulse.FailedReturnThreshold} "
        + string.Join('/', WaveformsOf(pulse).Select(waveform => Convert.ToHexString(waveform.Stored)));

    /// <summary>A file of gigabytes that takes no room: empty rasters of the greatest length.</summary>
    private sealed class LongestRecords(int count) : IByteSource
    {
        public string Name => "huge.tld";

        public long Length => (long)count * TldLayout.LongestRecord;

        public void Read(long offset, Span<byte> target)
        {
            target.Clear();
            target.Set(0, offset % TldLayout.LongestRecord == 0 ? 0x05FFFFFF : 0);
        }
    }
}
