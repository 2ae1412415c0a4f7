using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>
/// Writes what surrounds the points: first the records before them, at the end the header and the rest.
/// </summary>
internal sealed class LasHeaderWriter(Stream stream, LasHeader header, bool compressed)
{
    private const int CompressedBit = 0x80;
    private const int CopyBufferSize = 1 << 20;

    private readonly byte[] bytes = new byte[LasHeader.SizeOf(header.Version)];

    /// <summary>Leaves the stream where the point data starts.</summary>
    public void WritePreamble()
    {
        VariableRecord[] records = [.. header.Records.Where(record => !GoesAfterPoints(record))];
        stream.Write(bytes);
        foreach (VariableRecord record in records)
        {
            WriteRecord(record, extended: false);
        }

        stream.Write(header.Padding.Span);
        bytes.Set(HeaderOffsets.RecordCount, records.Length);
        bytes.Set(HeaderOffsets.PointData, (uint)stream.Position);
    }

    /// <summary>To be called with the stream at the end of the point data.</summary>
    public void Complete(PointStatistics statistics, IEnumerable<VariableRecord> finalRecords)
    {
        WriteExtendedRecords([.. header.Records.Where(GoesAfterPoints), .. finalRecords]);
        SetIdentity();
        SetLayout();
        SetCounts(statistics);
        SetBounds(statistics.BoundsOn(header));
        stream.Position = 0;
        stream.Write(bytes);
        stream.Flush();
    }

    private bool GoesAfterPoints(VariableRecord record) =>
        record.HoldsWaveforms || record.Payload.Length > ushort.MaxValue || (record.IsExtended && header.Version >= 4);

    private void WriteExtendedRecords(VariableRecord[] records)
    {
        if (header.Version >= 4 && records.Length > 0)
        {
            bytes.Set(HeaderOffsets.ExtendedRecords, stream.Position);
            bytes.Set(HeaderOffsets.ExtendedRecordCount, records.Length);
        }

        foreach (VariableRecord record in records)
        {
            if (header.Version < (record.HoldsWaveforms ? 3 : 4))
            {
                throw new PointCloudException(
                    $"LAS 1.{header.Version} has no room for the record '{record.UserId}'; write LAS 1.4 instead.");
            }

            if (record.HoldsWaveforms)
            {
                bytes.Set(HeaderOffsets.Waveforms, stream.Position);
            }

            WriteRecord(record, extended: true);
        }
    }

    private void WriteRecord(VariableRecord record, bool extended)
    {
        long length = record.Payload.Length;
        byte[] head = new byte[extended ? VariableRecord.ExtendedHeadSize : VariableRecord.HeadSize];
        head.Set(0, record.Reserved);
        head.SetText(2, 16, record.UserId);
        head.Set(18, (ushort)record.RecordId);

        // In the short head, the description then overwrites the six high bytes of the length, which are zero.
        head.Set(20, length);
        head.SetText(head.Length - 32, 32, record.Description);
        stream.Write(head);
        for (long done = 0; done < length; done += CopyBufferSize)
        {
            stream.Write(record.Payload.Read(done, (int)Math.Min(length - done, CopyBufferSize)));
        }
    }

    private void SetIdentity()
    {
        "LASF"u8.CopyTo(bytes);
        bytes.Set(HeaderOffsets.FileSourceId, header.FileSourceId);
        bytes.Set(HeaderOffsets.GlobalEncoding, (ushort)header.GlobalEncoding);
        bytes.Set(HeaderOffsets.ProjectId, header.ProjectId);
        bytes[HeaderOffsets.MajorVersion] = 1;
        bytes[HeaderOffsets.MinorVersion] = (byte)header.Version;
        bytes.SetText(HeaderOffsets.System, 32, header.System);
        bytes.SetText(HeaderOffsets.Software, 32, header.Software);
        bytes.Set(HeaderOffsets.CreationDay, header.CreationDay);
        bytes.Set(HeaderOffsets.CreationYear, header.CreationYear);
    }

    private void SetLayout()
    {
        bytes.Set(HeaderOffsets.HeaderSize, (ushort)bytes.Length);
        bytes[HeaderOffsets.Format] = (byte)(header.Layout.Format | (compressed ? CompressedBit : 0));
        bytes.Set(HeaderOffsets.RecordLength, checked((ushort)header.Layout.RecordLength));
        SetDoubles(HeaderOffsets.Scales, header.X.Scale, header.Y.Scale, header.Z.Scale);
        SetDoubles(HeaderOffsets.Offsets, header.X.Offset, header.Y.Offset, header.Z.Offset);
    }

    private void SetCounts(PointStatistics statistics)
    {
        bool fitsLegacyFields = statistics.Count <= uint.MaxValue;
        if (header.Version >= 4)
        {
            bytes.Set(HeaderOffsets.PointCount, statistics.Count);
            for (int number = 1; number <= 15; number++)
            {
                bytes.Set(HeaderOffsets.CountsByReturn + 8 * (number - 1), statistics.CountOfReturn(number));
            }
        }
        else if (!fitsLegacyFields)
        {
            throw new PointCloudException(
                $"LAS 1.{header.Version} cannot hold {statistics.Count:N0} points; write LAS 1.4 instead.");
        }

        if (fitsLegacyFields && (header.Version < 4 || !header.Layout.IsExtended))
        {
            bytes.Set(HeaderOffsets.LegacyPointCount, (uint)statistics.Count);
            for (int number = 1; number <= 5; number++)
            {
                bytes.Set(
                    HeaderOffsets.LegacyCountsByReturn + 4 * (number - 1), (uint)statistics.CountOfReturn(number));
            }
        }
    }

    private void SetBounds(Bounds box) =>
        SetDoubles(HeaderOffsets.Bounds, box.MaxX, box.MinX, box.MaxY, box.MinY, box.MaxZ, box.MinZ);

    private void SetDoubles(int offset, params ReadOnlySpan<double> values)
    {
        for (int index = 0; index < values.Length; index++)
        {
            bytes.Set(offset + 8 * index, values[index]);
        }
    }
}
