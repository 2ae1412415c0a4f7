using LidarGisBridge.Algorithms.Eaarl.Flights;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Eaarl;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;
using LidarGisBridge.PointClouds.Waveforms;

namespace LidarGisBridge.Algorithms.Pictures.Stages;

/// <summary>One waveform, with nanoseconds as X, and the times to mark on it. One that is undefined is NaN.</summary>
internal sealed record Trace(string Name, Point2[] Samples, params (string Name, double Time)[] Marks)
{
    public const string Centroid = "centroid";
}

/// <summary>The waveforms of one pulse of a LAS file or an EAARL flight.</summary>
/// <param name="Quantity">What the samples measure.</param>
internal sealed record RecordedPulse(string Name, string Quantity, Trace? Transmitted, Trace[] Returns)
{
    public static readonly NumberParameter PointNumber = new("point", "Point, for LAS", NumberRange.Whole(1))
    {
        Help = "The place of a point in the file, from 1.",
        Default = 1,
    };

    public static readonly NumberParameter RasterNumber = new("raster", "Raster, for EAARL", NumberRange.Whole(1))
    {
        Help = "The sweep of the mirror, as raster_number in eaarl_export.",
        Default = 1,
    };

    public static readonly NumberParameter PulseNumber = new("pulse", "Pulse, for EAARL", NumberRange.Whole(1))
    {
        Help = "The pulse within that raster, from 1.",
        Default = 1,
    };

    public static NumberParameter Limit => PulseRules.Limit;

    public static RecordedPulse Read(Step step, InputParameter input)
    {
        IByteSource source = FlightReading.OpenInput(step, input);
        return Path.GetExtension(source.Name).ToLowerInvariant() is ".las" or ".laz"
            ? OfPoint(step, source)
            : OfFlight(step, source);
    }

    private static RecordedPulse OfPoint(Step step, IByteSource source)
    {
        var file = new LasReader(source);
        var reader = new WaveformReader(source, file.Header, step.Runtime.Cancellation);
        long place = PlaceOf(step, PointNumber, file.Blocks.Sum(block => (long)block.PointCount), source.Name);
        (int number, PointBlock block) = file.Blocks.Index().Last(each => each.Item.FirstPoint <= place);
        using PointColumns points = file.Read(number, PointFields.WavePacket);
        var packet = WavePacket.Of(points, (int)(place - block.FirstPoint));
        if (packet.Descriptor == 0)
        {
            throw new JobException($"Point {place + 1} of {source.Name} has no waveform; choose another point.");
        }

        WaveDescriptor descriptor = reader.DescriptorOf(packet);
        Point2[] samples =
        [
            .. reader.Read(packet)
                .Select((sample, index) => new Point2(descriptor.Spacing / 1000.0 * index, descriptor.ToVolts(sample))),
        ];
        var trace = new Trace(
            "return", samples, (Trace.Centroid, CentroidOf(samples)), ("point", packet.Location / 1000));
        return new RecordedPulse($"point {place + 1}", "Amplitude (V)", null, [trace]);
    }

    private static RecordedPulse OfFlight(Step step, IByteSource index)
    {
        IRuntime run = step.Runtime;
        string folder = step.Arguments.Find(FlightParameters.TldPath) ?? Locations.Beside(index.Name, ".");
        using var flight = new Flight(index, folder, new TldFiles(run.NewScratchFile, run.Cancellation));
        int number = (int)PlaceOf(step, RasterNumber, flight.Count, index.Name) + 1;
        var damage = new FlightDamage(flight);
        using RasterBatch batch = flight.Read(number, damage);
        TldRaster raster = batch.Rasters.FirstOrDefault()?.Record
            ?? throw new JobException($"Raster {number} cannot be read: {damage.Describe().First()}");

        int place = (int)PlaceOf(step, PulseNumber, raster.Pulses.Count, $"raster {number}");
        TldPulse pulse = raster.Pulses[place];
        int limit = (int)step.Get(Limit) is > 0 and var count ? count : int.MaxValue;
        Trace ReturnOf(int channel) => TraceOf($"channel {channel}", pulse.ReturnOf(channel), limit);
        return new RecordedPulse(
            $"pulse {place + 1} of raster {number}",
            "Digitizer counts",
            TraceOf("transmitted", pulse.Transmit, int.MaxValue),
            [.. Enumerable.Range(1, pulse.ChannelCount).Select(ReturnOf)]);
    }

    private static Trace TraceOf(string name, Waveform waveform, int limit) => new(
        name,
        [.. Enumerable.Range(0, waveform.Length).Select(index => new Point2(index, waveform[index]))],
        (Trace.Centroid, waveform.Take(limit).Centroid()));

    /// <summary>Hundreds of samples of noise would outweigh an echo, so those near the first have no mass.</summary>
    private static double CentroidOf(Point2[] samples)
    {
        double noise = 0.1 * samples.Select(sample => sample.Y - samples[0].Y).DefaultIfEmpty().Max();
        double MassOf(Point2 sample) => sample.Y - samples[0].Y > noise ? sample.Y - samples[0].Y : 0;
        return samples.Sum(sample => sample.X * MassOf(sample)) / samples.Sum(MassOf);
    }

    /// <summary>From 0.</summary>
    private static long PlaceOf(Step step, NumberParameter parameter, long count, string within) =>
        step.Get(parameter) is var number && number <= count
            ? (long)number - 1
            : throw parameter.Refuse($"{number}", $"at most {count}, as many as {within} has");
}
