using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>
/// The quick way to write a LAZ file that keeps all the points of one input file: only the changed layers are coded,
/// and the others are copied. It gives the bytes that coding all layers would.
/// </summary>
internal sealed class PatchedFile(
    Job job, FinishedPoints finished, SurveyFile file, LasHeader header, LayerPatcher patcher)
{
    private readonly PointConverter converter = new(file.Name, file.Header, header);
    private readonly TaskLog log = new();

    /// <summary>Null when the points cannot be written in this way.</summary>
    public static PatchedFile? TryCreate(Job job, FinishedPoints finished, SurveyFile file, LasHeader header)
    {
        ColumnSet changes = finished.Points.Changes;
        return !job.Area.IsRestricted && file.Content.Dataset is LasDataset dataset
            && LayerPatcher.TryCreate(dataset.Reader, header, changes.Fields, changes.Attributes) is { } patcher
            ? new PatchedFile(job, finished, file, header, patcher)
            : null;
    }

    /// <summary>
    /// False as soon as a point turns out to be dropped, since blocks would then have to be regrouped.
    /// </summary>
    public bool TryWrite(string path, int blocksAtOnce, TaskLog counts, Action<PointBlock> blockDone)
    {
        using FileStream stream = File.Create(path);
        using var writer = new LasWriter(
            stream, header, compress: true, (count, body) => job.Run.Workers.For(count, body), 1);
        foreach (int[] window in Enumerable.Range(0, file.Blocks.Count).Chunk(blocksAtOnce))
        {
            var patched = new (PooledArray<byte>? Bytes, PointStatistics? Statistics)[window.Length];
            job.Run.Workers.For(window.Length, index => patched[index] = Patch(new BlockAddress(file, window[index])));
            if (patched.Any(block => block.Bytes is null))
            {
                Array.ForEach(patched, block => block.Bytes?.Dispose());
                return false;
            }

            Array.ForEach(patched, block => blockDone(writer.WriteEncoded(block.Bytes!, block.Statistics!)));
        }

        writer.Complete();
        counts.Add(log);
        return true;
    }

    private (PooledArray<byte>?, PointStatistics?) Patch(BlockAddress block)
    {
        int count = file.Blocks[block.Index].PointCount;
        PointFields fields = finished.Points.Changes.Fields & header.Layout.Fields;
        using var columns = new PointColumns(count, fields, header.Layout.ExtraByteCount);
        BlockDigest? known = finished.Streams
            ? null
            : finished.Points.Survey.Digests?.TryRestore(block, columns, needsZ: !fields.HasFlag(PointFields.Z));
        using PointColumns? decoded = known is null ? Decode(block, columns) : null;
        using var places = new PooledArray<int>(count + 1);
        using PointSet changes = finished.Change(block, decoded, places.Span, log);
        if (changes.Count < count)
        {
            return default;
        }

        columns.AddZeros(header.Layout.Fields & PointFields.ExtraBytes);
        finished.Overlay(changes, columns, converter);
        BlockDigest digest = known ?? BlockDigest.Of(decoded!);
        digest = fields.HasFlag(PointFields.Z) ? digest with { Z = ColumnRange.Of(columns.Z) } : digest;
        return (patcher.Patch(block.Index, columns), PointStatistics.Of(digest, columns.Returns));
    }

    private PointColumns Decode(BlockAddress block, PointColumns columns)
    {
        const PointFields Shared = PointFields.Context | PointFields.Returns;
        PointColumns decoded = BlockReader.Decode(job.Run, block, finished.FieldsRead | PointFields.Z | Shared);
        columns.Add(Shared);
        columns.Copy(decoded, 0, decoded.Count, 0, Shared);
        return decoded;
    }
}
