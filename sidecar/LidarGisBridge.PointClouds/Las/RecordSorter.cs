using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>A point's place in a sorted file.</summary>
internal readonly record struct RecordKey(ulong Group, double Time, int Return) : IComparable<RecordKey>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CompareTo(RecordKey other) => Group != other.Group
        ? Group.CompareTo(other.Group)
        : Time.CompareTo(other.Time) is not 0 and var order ? order : Return.CompareTo(other.Return);
}

/// <summary>Sets a key for each point of a batch.</summary>
internal delegate void RecordOrder(PointColumns points, LasHeader header, Span<RecordKey> keys);

/// <summary>A stable merge sort of whole points: runs are sorted in memory, and wait in a temporary file.</summary>
/// <param name="runLength">The number of points that are sorted at once.</param>
internal sealed class RecordSorter(LasHeader header, RecordOrder order, string scratchFolder, int runLength)
{
    private const int BatchLength = 50_000;

    /// <summary>While merging, each run has this many points in memory.</summary>
    private const int WindowLength = 1024;

    private readonly int recordLength = header.Layout.RecordLength;

    /// <summary>Each batch, given or returned, is valid until the next is asked for.</summary>
    public IEnumerable<PointColumns> Sort(IEnumerable<PointColumns> batches, CancellationToken cancellation)
    {
        using var file = new FileStream(
            Path.Join(scratchFolder, Path.GetRandomFileName()),
            FileMode.CreateNew,
            FileAccess.ReadWrite,
            FileShare.None,
            bufferSize: 1 << 16,
            FileOptions.DeleteOnClose);
        var open = new PriorityQueue<Run, (RecordKey, int)>(
            WriteRuns(batches, file).Select(run => (run, (run.Key, run.Number))));
        byte[] records = new byte[BatchLength * recordLength];
        while (open.Count > 0)
        {
            cancellation.ThrowIfCancellationRequested();
            using PointColumns batch = Unpack(records.AsSpan(0, Merge(open, records) * recordLength));
            yield return batch;
        }
    }

    /// <summary>Fills the records with the next points, and returns their number.</summary>
    private int Merge(PriorityQueue<Run, (RecordKey, int)> open, Span<byte> records)
    {
        int count = 0;
        while (count < BatchLength && open.TryDequeue(out Run? run, out _))
        {
            run.Record.CopyTo(records[(count++ * recordLength)..]);
            if (run.TryAdvance())
            {
                open.Enqueue(run, (run.Key, run.Number));
            }
        }

        return count;
    }

    private List<Run> WriteRuns(IEnumerable<PointColumns> batches, FileStream file)
    {
        using var records = new PooledArray<byte>(0);
        using var keys = new PooledArray<RecordKey>(0);
        (List<Run> runs, int count) = ([], 0);
        void EndRun()
        {
            long start = file.Seek(0, SeekOrigin.End);
            WriteSorted(records.Span, keys.Span[..count], file);
            runs.Add(new Run(this, file, runs.Count, start, file.Length));
            count = 0;
        }

        foreach (PointColumns batch in batches)
        {
            records.Reserve((count + batch.Count) * recordLength);
            keys.Reserve(count + batch.Count);
            Span<byte> target = records.Span.Slice(count * recordLength, batch.Count * recordLength);
            PointRecords.Pack(batch, 0, header.Layout, target);
            order(batch, header, keys.Span.Slice(count, batch.Count));
            count += batch.Count;
            if (count >= runLength)
            {
                EndRun();
            }
        }

        if (count > 0)
        {
            EndRun();
        }

        return runs;
    }

    private void WriteSorted(ReadOnlySpan<byte> records, Span<RecordKey> keys, FileStream file)
    {
        using var buffer = new PooledArray<int>(keys.Length);
        Span<int> places = buffer.Span;
        Rows.FillSequence(places);
        keys.Sort(places);

        // That sort is not stable, so equal keys are put back in order.
        for (int first = 0, end = 1; first < keys.Length; end++)
        {
            if (end == keys.Length || keys[end].CompareTo(keys[first]) != 0)
            {
                places[first..end].Sort();
                first = end;
            }
        }

        foreach (int place in places)
        {
            file.Write(records.Slice(place * recordLength, recordLength));
        }

        file.Flush();
    }

    private PointColumns Unpack(ReadOnlySpan<byte> records)
    {
        PointLayout layout = header.Layout;
        var points = new PointColumns(records.Length / recordLength, layout.Fields, layout.ExtraByteCount);
        PointRecords.Unpack(records, layout, points, 0);
        return points;
    }

    private void FindKeys(ReadOnlySpan<byte> records, Span<RecordKey> keys)
    {
        using PointColumns points = Unpack(records);
        order(points, header, keys[..points.Count]);
    }

    /// <summary>A sorted stretch of the file, at its first point that is not merged yet.</summary>
    private sealed class Run
    {
        private readonly RecordSorter sorter;
        private readonly FileStream file;
        private readonly long end;
        private readonly byte[] records;
        private readonly RecordKey[] keys = new RecordKey[WindowLength];
        private long position;
        private int count;
        private int next;

        public Run(RecordSorter sorter, FileStream file, int number, long start, long end)
        {
            (this.sorter, this.file, Number, position, this.end) = (sorter, file, number, start, end);
            records = new byte[WindowLength * sorter.recordLength];
            TryAdvance();
        }

        public int Number { get; }

        public RecordKey Key => keys[next];

        public ReadOnlySpan<byte> Record => records.AsSpan(next * sorter.recordLength, sorter.recordLength);

        public bool TryAdvance()
        {
            if (++next >= count && position < end)
            {
                Span<byte> window = records.AsSpan(0, (int)Math.Min(records.Length, end - position));
                file.Position = position;
                file.ReadExactly(window);
                sorter.FindKeys(window, keys);
                (position, count, next) = (position + window.Length, window.Length / sorter.recordLength, 0);
            }

            return next < count;
        }
    }
}
