using System.Text.Json.Nodes;
using LidarGisBridge.PointClouds.Eaarl;

namespace LidarGisBridge.Tests.Support;

/// <summary>
/// A level EAARL flight over a plain at height 0. It starts on the equator and keeps to the central meridian of UTM
/// zone 16, where the projection is a plain scale. With every bias at 0, each point lies within 8 cm of the plain.
/// </summary>
internal sealed record MadeUpFlight(int RasterCount, int PulsesPerRaster = 119)
{
    /// <summary>Wednesday 2007-06-27 at 15:40 UTC, when GPS time was 14 s ahead.</summary>
    public const uint Start = 1_182_958_800;
    public const double StartOfWeekSeconds = 3 * 86_400 + 56_400 + 14;
    public const double Altitude = 300;
    public const double MetresPerNanosecond = 0.299792458 / 1.000276 / 2;

    private const double MetresPerDegree = 110_530.046;
    private const int RastersPerSecond = 20;
    private const int TicksPerRaster = 31_250;
    private const int RowsPerSecond = 200;

    /// <summary>Its centroid is 3.</summary>
    private static readonly Waveform Transmit = WaveformOf(5, 5, 45, 125, 45, 5, 5, 5, 5, 5, 5, 5);

    /// <summary>The centroid of its first 12 samples is 3 too. A later, brighter echo follows.</summary>
    private static readonly Waveform Echo =
        WaveformOf([9, 9, 49, 109, 49, .. Enumerable.Repeat(9, 15), 209, .. Enumerable.Repeat(9, 9)]);

    public int RastersPerFile { get; init; } = int.MaxValue;

    /// <summary>Metres at some seconds after the start.</summary>
    public Func<double, double> Northing { get; init; } = seconds => 1000 + 50 * seconds;

    /// <summary>The most nanoseconds by which a pulse returns early, as from vegetation.</summary>
    public int Noise { get; init; }

    public static Waveform WaveformOf(params int[] samples) =>
        new(samples.Select(sample => (byte)(255 - sample)).ToArray());

    public static JsonObject Ops() => new(
        "x_offset y_offset z_offset roll_bias pitch_bias yaw_bias scan_bias range_biasM chn1_range_bias".Split(' ')
            .Concat(["chn2_range_bias", "chn3_range_bias"])
            .Select(key => KeyValuePair.Create(key, (JsonNode?)0)));

    /// <summary>Writes part001.tld and so on, ins.csv and ops.json, but no index.</summary>
    public void Save(string folder)
    {
        Directory.CreateDirectory(folder);
        foreach ((int index, int[] rasters) in Enumerable.Range(0, RasterCount).Chunk(RastersPerFile).Index())
        {
            using FileStream file = File.Create(Path.Join(folder, $"part{index + 1:000}.tld"));
            Array.ForEach(rasters, raster => file.Write(TldWriter.Encode(RasterAt(raster))));
        }

        File.WriteAllLines(Path.Join(folder, "ins.csv"), TrajectoryRows());
        File.WriteAllText(Path.Join(folder, "ops.json"), Ops().ToJsonString());
    }

    public TldRaster RasterAt(int index)
    {
        var random = new Random(index);
        return new TldRaster(
            Start + (uint)(index / RastersPerSecond),
            (uint)(index % RastersPerSecond * TicksPerRaster),
            (uint)index,
            index % 2,
            [.. Enumerable.Range(0, PulsesPerRaster).Select(pulse => PulseAt(pulse, random.Next(Noise + 1)))]);
    }

    private static double DownwardShare(int scanCounts)
    {
        (double laserSin, double laserCos) = Math.SinCos(double.DegreesToRadians(44.6));
        (double tiltSin, double tiltCos) = Math.SinCos(double.DegreesToRadians(22.5));
        double cos = Math.Cos(double.DegreesToRadians(0.045 * scanCounts));
        return 2 * cos * cos * tiltCos * (laserCos * tiltSin + laserSin * tiltCos) - laserSin;
    }

    private TldPulse PulseAt(int index, int early)
    {
        int scanCounts = 240 * (2 * index + 1 - PulsesPerRaster) / PulsesPerRaster;
        var pulse = new TldPulse
        {
            Ticks = 125 * index,
            ScanCounts = (short)scanCounts,
            Range = (int)Math.Round(Altitude / DownwardShare(scanCounts) / MetresPerNanosecond) - early,
            Transmit = Transmit,
        };
        for (int channel = 1; channel <= 3; channel++)
        {
            pulse.AddReturn(Echo);
        }

        return pulse;
    }

    private IEnumerable<string> TrajectoryRows() => Enumerable
        .Range(-RowsPerSecond, RowsPerSecond * (RasterCount / RastersPerSecond + 3))
        .Select(row => (double)row / RowsPerSecond)
        .Select(time => $"-87,{Northing(time) / MetresPerDegree:F11},{Altitude},{StartOfWeekSeconds + time:F3},0,0,0")
        .Prepend("lon,lat,alt,sod,roll,pitch,heading");
}
