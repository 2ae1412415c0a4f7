using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>
/// The quick way to write a LAZ file that keeps all the points of one input file: only the changed layers are coded,
/// and the others are copied. It gives the bytes that coding all layers of the same blocks would.
/// </summary>
internal sealed class PatchedFile(
    Job job, RecordReader reader, SurveyFile file, LasHeader header, LayerPatcher patcher)
{
    private readonly PointConverter converter = new(file.Name, file.Header, header);
    private readonly TaskLog log = new();

    /// <summary>Returns null when the points cannot be written in this way.</summary>
    public static PatchedFile? TryCreate(Job job, RecordReader reader, SurveyFile file, LasHeader header)
    {
        ColumnSet changes = reader.Points.Changes;

        // The blocks of a COPC are kept to save work; but a call that changes no column is after an ordinary file.
        bool keepsAnyBlocks = changes.Fields != PointFields.None || changes.Attributes.Count > 0;
        LayerPatcher? patcher = !job.Area.IsRestricted && file.Content.Dataset is LasDataset dataset
            ? LayerPatcher.TryCreate(dataset.Reader, header, changes.Fields, changes.Attributes, keepsAnyBlocks)
            : null;
        return patcher is null ? null : new PatchedFile(job, reader, file, header, patcher);
    }

    /// <summary>
    /// Returns false as soon as a point turns out to be dropped, since blocks would then have to be regrouped.
    /// </summary>
    public bool TryWrite(string path, int blocksAtOnce, TaskLog counts, Action<PointBlock> blockDone)
    {
        using FileStream stream = File.Create(path);
        void Loop(int count, Action<int> body) => job.Run.Workers.For(count, body);
        using var writer = new LasWriter(stream, header.WithoutStorageRecords(), patcher.Compression, Loop);
        IEnumerable<BlockAddress> blocks = file.Blocks.Select((_, index) => new BlockAddress(file, index));
        foreach (PatchedBlock? block in job.Run.Workers.SelectAhead(blocks, Patch, blocksAtOnce))
        {
            if (block is null)
            {
                return false;
            }

            blockDone(writer.WriteEncoded(block.Bytes, block.Statistics));
        }

        writer.Complete();
        counts.Add(log);
        return true;
    }

    private PatchedBlock? Patch(BlockAddress block)
    {
        int count = file.Blocks[block.Index].PointCount;
        PointFields fields = reader.Points.Changes.Fields & header.Layout.Fields;
        using var columns = new PointColumns(count, fields, header.Layout.ExtraByteCount);
        BlockDigest? known = reader.Streams
            ? null
            : job.Inputs.Blocks.TryRestoreDigest(block, columns, needsZ: !fields.HasFlag(PointFields.Z));
        using PointColumns? decoded = known is null ? Decode(block, columns) : null;
        using var places = new PooledArray<int>(count + 1);
        using PointSet changes = reader.Change(block, decoded, places.Span, log);
        if (changes.Count < count)
        {
            return null;
        }

        columns.AddZeros(header.Layout.Fields & PointFields.ExtraBytes);
        reader.Overlay(changes, columns, converter);
        BlockDigest digest = known ?? BlockDigest.Of(decoded!);
        digest = fields.HasFlag(PointFields.Z) ? digest with { Z = ColumnRange.Of(columns.Z) } : digest;
        return patcher.Patch(block.Index, columns) is { } bytes
            ? new PatchedBlock(bytes, PointStatistics.Of(digest, columns.Returns))
            : null;
    }

    private PointColumns Decode(BlockAddress block, PointColumns columns)
    {
        const PointFields Shared = PointFields.Context | PointFields.Returns;
        PointColumns decoded = job.Inputs.Blocks.Decode(block, reader.FieldsRead | PointFields.Z | Shared);
        columns.Add(Shared);
        columns.Copy(decoded, 0, decoded.Count, 0, Shared);
        return decoded;
    }

    private sealed record PatchedBlock(PooledArray<byte> Bytes, PointStatistics Statistics) : IDisposable
    {
        public void Dispose() => Bytes.Dispose();
    }
}
