using LidarGisBridge.Buffers;

namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>Rasters with consecutive numbers that lie near each other in one file, so one read fetches them.</summary>
internal readonly record struct RasterRange(int First, int Count, int FileNumber);

/// <summary>A raster of a flight. Its times have the index's correction of the sensor's clock.</summary>
/// <param name="Number">Its place in the index, from 1.</param>
internal sealed record FlightRaster(int Number, EdbEntry Entry, TldRaster Record)
{
    public long TimeOffset => (long)Entry.Seconds - Record.Seconds;

    /// <summary>In seconds after an epoch, itself in seconds since 1970. A near one keeps more digits.</summary>
    public double TimeOf(in TldPulse pulse, long epoch = 0) =>
        Entry.Seconds - epoch + TldRaster.SecondsPerTick * (Record.Ticks + (long)pulse.Ticks);
}

/// <summary>The readable rasters of a range. Their waveforms are valid until it is disposed of.</summary>
internal sealed class RasterBatch(int byteCount) : IDisposable
{
    private readonly PooledArray<byte> bytes = new(byteCount);

    public Memory<byte> Bytes => bytes.Buffer.AsMemory(0, byteCount);

    public List<FlightRaster> Rasters { get; } = [];

    public void Dispose() => bytes.Dispose();
}
