using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>Reads and checks the header and records of a LAS or LAZ file.</summary>
internal sealed class LasHeaderReader
{
    private const int CompressionBits = 0xC0;
    private const int LargestPreamble = 64 << 20;
    private const int MostExtendedRecords = 10_000;

    private readonly IByteSource source;
    private readonly ICollection<string> warnings;
    private readonly byte[] bytes;
    private readonly int version;

    public LasHeaderReader(IByteSource source, ICollection<string> warnings)
    {
        this.source = source;
        this.warnings = warnings;
        bytes = ReadFixedPart(source);
        PointDataOffset = bytes.Get<uint>(HeaderOffsets.PointData);
        CheckLayout();

        // Some writers state a version whose further fields their header has no room for.
        int stated = bytes[HeaderOffsets.MinorVersion];
        version = HeaderSize < LasHeader.SizeOf(stated) ? 2 : stated;
    }

    public long PointDataOffset { get; }

    public bool IsCompressed => (bytes[HeaderOffsets.Format] & CompressionBits) != 0;

    /// <summary>Where the first thing after the points starts, or the file ends.</summary>
    public long PointDataEnd { get; private set; }

    /// <summary>Where the record of waveforms starts; 0 when they are not inside the file.</summary>
    public long WaveformOffset => version >= 3 ? Math.Max(0, bytes.Get<long>(HeaderOffsets.Waveforms)) : 0;

    private int HeaderSize => bytes.Get<ushort>(HeaderOffsets.HeaderSize);

    public static VariableRecord? ReadExtendedRecord(IByteSource source, long offset)
    {
        if (offset <= 0 || offset > source.Length - VariableRecord.ExtendedHeadSize)
        {
            return null;
        }

        byte[] head = source.Read(offset, VariableRecord.ExtendedHeadSize);
        long start = offset + head.Length;
        long length = head.Get<long>(20);
        if (length < 0 || length > source.Length - start)
        {
            return null;
        }

        var payload = new SlicedByteSource(source, start, length);
        return new VariableRecord(head.GetText(2, 16), head.Get<ushort>(18), head.GetText(28, 32), payload)
        {
            Reserved = head.Get<ushort>(0),
            IsExtended = true,
        };
    }

    public LasHeader Read()
    {
        List<VariableRecord> records = ReadRecords(out ReadOnlyMemory<byte> padding);
        ReadExtendedRecords(records);
        long count = version >= 4 ? bytes.Get<long>(HeaderOffsets.PointCount) : 0;
        if (count < 0)
        {
            throw PointCloudException.Damaged(source.Name, "its point count is impossible");
        }

        return new LasHeader
        {
            Version = Math.Min((int)bytes[HeaderOffsets.MinorVersion], LasHeader.LatestVersion),
            Layout = ReadLayout(),
            X = ReadAxis(0),
            Y = ReadAxis(1),
            Z = ReadAxis(2),
            PointCount = count > 0 ? count : bytes.Get<uint>(HeaderOffsets.LegacyPointCount),
            CountsByReturn = ReadCountsByReturn(wide: count > 0),
            Bounds = ReadBounds(),
            FileSourceId = bytes.Get<ushort>(HeaderOffsets.FileSourceId),
            GlobalEncoding =
                bytes.Get<ushort>(HeaderOffsets.GlobalEncoding) & ~(version > 4 ? LasHeader.TimeOffsetBit : 0),
            TimeShift = ReadTimeShift(),
            ProjectId = bytes.Get<Guid>(HeaderOffsets.ProjectId),
            System = bytes.GetText(HeaderOffsets.System, 32),
            Software = bytes.GetText(HeaderOffsets.Software, 32),
            CreationDay = bytes.Get<ushort>(HeaderOffsets.CreationDay),
            CreationYear = bytes.Get<ushort>(HeaderOffsets.CreationYear),
            Records = records,
            Padding = padding,
        };
    }

    private static byte[] ReadFixedPart(IByteSource source)
    {
        if (source.Length == 0)
        {
            throw new PointCloudException($"{source.Name} is empty (0 bytes); copy or download it again.");
        }

        byte[] bytes = source.Read(0, (int)Math.Min(source.Length, LasHeader.SizeOf(LasHeader.LatestVersion)));
        if (!bytes.AsSpan().StartsWith("LASF"u8))
        {
            throw new PointCloudException(
                $"{source.Name} is not a LAS or LAZ file (it does not start with LASF); choose a point cloud.");
        }

        return bytes.Length >= LasHeader.SizeOf(0)
            ? bytes
            : throw PointCloudException.Damaged(source.Name, "it ends inside its header");
    }

    private void CheckLayout()
    {
        if (bytes[HeaderOffsets.MajorVersion] != 1)
        {
            throw PointCloudException.Damaged(source.Name, "its LAS version is not 1.0 to 1.5");
        }

        if (HeaderSize < LasHeader.SizeOf(0) || PointDataOffset < HeaderSize || PointDataOffset > LargestPreamble)
        {
            throw PointCloudException.Damaged(source.Name, "its header does not say where the points start");
        }

        if (PointDataOffset > source.Length)
        {
            throw PointCloudException.Damaged(source.Name, "it ends before its first point");
        }
    }

    /// <summary>LAS 1.5 can store GPS time less any millions of seconds, where LAS 1.4 takes off 1,000.</summary>
    private double ReadTimeShift()
    {
        const int Bits = LasHeader.TimeOffsetBit | LasHeader.StandardGpsTimeBit;
        return version > 4 && HeaderSize >= HeaderOffsets.TimeOffset + sizeof(ushort)
            && (bytes.Get<ushort>(HeaderOffsets.GlobalEncoding) & Bits) == Bits
            ? (source.Read(HeaderOffsets.TimeOffset, sizeof(ushort)).Get<ushort>(0) - 1000) * 1e6
            : 0;
    }

    private PointLayout ReadLayout()
    {
        int format = bytes[HeaderOffsets.Format] & ~CompressionBits;
        if (format > PointLayout.LastFormat)
        {
            throw PointCloudException.Damaged(
                source.Name, $"point format {format} does not exist", field: HeaderOffsets.Format);
        }

        int extra = bytes.Get<ushort>(HeaderOffsets.RecordLength) - new PointLayout(format).RecordLength;
        return extra >= 0
            ? new PointLayout(format, extra)
            : throw PointCloudException.Damaged(source.Name, $"its records are too short for point format {format}");
    }

    private Axis ReadAxis(int index)
    {
        double scale = bytes.Get<double>(HeaderOffsets.Scales + 8 * index);
        double offset = bytes.Get<double>(HeaderOffsets.Offsets + 8 * index);
        return scale is >= 1e-30 and <= 1e6 && Math.Abs(offset) <= 1e12
            ? new Axis(scale, offset)
            : throw PointCloudException.Damaged(
                source.Name, $"the scale or offset of {"XYZ"[index]} is impossible", field: HeaderOffsets.Scales);
    }

    private Bounds ReadBounds()
    {
        double Value(int index) => bytes.Get<double>(HeaderOffsets.Bounds + 8 * index);
        return new Bounds(Value(1), Value(3), Value(5), Value(0), Value(2), Value(4));
    }

    private long[] ReadCountsByReturn(bool wide) => wide
        ? [.. Enumerable.Range(0, 15).Select(index => bytes.Get<long>(HeaderOffsets.CountsByReturn + 8 * index))]
        : [.. Enumerable.Range(0, 5).Select(index => bytes.Get<uint>(HeaderOffsets.LegacyCountsByReturn + 4 * index))];

    private List<VariableRecord> ReadRecords(out ReadOnlyMemory<byte> padding)
    {
        ReadOnlyMemory<byte> rest = source.Read(HeaderSize, (int)PointDataOffset - HeaderSize);
        var records = new List<VariableRecord>();
        for (uint left = bytes.Get<uint>(HeaderOffsets.RecordCount); left > 0; left--)
        {
            ReadOnlySpan<byte> head = rest.Span;
            if (head.Length < VariableRecord.HeadSize || head.Length - VariableRecord.HeadSize < head.Get<ushort>(20))
            {
                warnings.Add($"{source.Name} declares more header records than it holds; the sound ones are used.");
                rest = default;
                break;
            }

            var payload = new MemoryByteSource(source.Name, rest.Slice(VariableRecord.HeadSize, head.Get<ushort>(20)));
            records.Add(new VariableRecord(head.GetText(2, 16), head.Get<ushort>(18), head.GetText(22, 32), payload)
            {
                Reserved = head.Get<ushort>(0),
            });
            rest = rest[(VariableRecord.HeadSize + (int)payload.Length)..];
        }

        padding = rest;
        return records;
    }

    private void ReadExtendedRecords(List<VariableRecord> records)
    {
        PointDataEnd = source.Length;
        long waveforms = WaveformOffset;
        long offset = version >= 4 ? bytes.Get<long>(HeaderOffsets.ExtendedRecords) : 0;
        uint count = version >= 4 ? bytes.Get<uint>(HeaderOffsets.ExtendedRecordCount) : 0;
        for (int index = 0; index < Math.Min(count, MostExtendedRecords); index++)
        {
            if (!TryAddExtendedRecord(records, offset, holdsWaveforms: offset == waveforms))
            {
                warnings.Add($"{source.Name} has lost records after its points, which may have held its CRS.");
                break;
            }

            offset += VariableRecord.ExtendedHeadSize + records[^1].Payload.Length;
        }

        if (!records.Any(record => record.HoldsWaveforms))
        {
            TryAddExtendedRecord(records, waveforms, holdsWaveforms: true);
        }
    }

    private bool TryAddExtendedRecord(List<VariableRecord> records, long offset, bool holdsWaveforms)
    {
        if (offset < PointDataOffset || ReadExtendedRecord(source, offset) is not { } record)
        {
            return false;
        }

        records.Add(record with { HoldsWaveforms = holdsWaveforms });
        PointDataEnd = Math.Min(PointDataEnd, offset);
        return true;
    }
}
