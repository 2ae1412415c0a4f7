using LidarGisBridge.PointClouds.Sources;
using static LidarGisBridge.PointClouds.Eaarl.TldLayout;

namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>Walks the records of one TLD file and lists its rasters.</summary>
internal sealed class TldIndexer
{
    private readonly string name;
    private readonly short fileNumber;
    private int stubCount;
    private int crowdedCount;

    public TldIndexer(IByteSource source, short fileNumber, CancellationToken cancellation)
    {
        name = source.Name;
        this.fileNumber = fileNumber;
        using Stream stream = ByteSourceStream.Buffered(source);
        if (Walk(stream, cancellation) is { } fault)
        {
            Warnings.Add($"{name} is indexed only up to byte {stream.Position:N0}, where {fault}; it has "
                + $"{Entries.Count:N0} rasters before that, and {stream.Length - stream.Position:N0} bytes after.");
        }
        else if (Entries.Count == 0)
        {
            Warnings.Add($"{name} holds no raster.");
        }

        if (source is GzipByteSource { Warning: { } warning })
        {
            Warnings.Add(warning);
        }

        WarnOfCounts();
    }

    public List<EdbEntry> Entries { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>Says what stopped it, if that was not the end, and leaves the stream there.</summary>
    private string? Walk(Stream stream, CancellationToken cancellation)
    {
        Span<byte> header = stackalloc byte[RasterHeaderSize];
        for (long offset = 0; offset < stream.Length; offset = stream.Position)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = stream.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
            int length = count < RecordHeaderSize ? RecordHeaderSize : TldReader.LengthOf(header);
            if (FindFault(offset, length, stream.Length) is { } fault)
            {
                stream.Position = offset;
                return fault;
            }

            if (header[TypeAt] == RasterType)
            {
                Add(header, (uint)offset, length);
            }

            stream.Position = offset + length;
        }

        return null;
    }

    private static string? FindFault(long offset, int length, long fileLength) =>
        offset > uint.MaxValue ? "the offsets of an index end"
        : length < RecordHeaderSize ? "a record has an impossible length"
        : offset + length > fileLength ? "a record runs past the end of the file"
        : null;

    private void Add(ReadOnlySpan<byte> header, uint offset, int length)
    {
        if (length < RasterHeaderSize)
        {
            stubCount++;
            return;
        }

        int countAndDigitizer = header.Get<ushort>(PulseCountAt);
        int pulseCount = countAndDigitizer & PulseCountBits;
        crowdedCount += pulseCount > byte.MaxValue ? 1 : 0;
        Entries.Add(new EdbEntry(
            header.Get<uint>(SecondsAt),
            header.Get<uint>(TicksAt),
            offset,
            (uint)length,
            fileNumber,
            byte.CreateSaturating(pulseCount),
            (byte)(countAndDigitizer >> DigitizerShift)));
    }

    private void WarnOfCounts()
    {
        if (stubCount > 0)
        {
            Warnings.Add($"{name} has {stubCount:N0} rasters too short to hold a time; they are left out.");
        }

        if (crowdedCount > 0)
        {
            Warnings.Add($"{name} has {crowdedCount:N0} rasters of more than 255 pulses; the index counts 255 for "
                + "each, but all are read.");
        }
    }
}
