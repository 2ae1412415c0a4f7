using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Blocks;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>The points of one file that a box owns.</summary>
internal readonly record struct FilePart(SurveyFile File, Box Box);

/// <summary>
/// Reads a cloud as whole records: each block of the files in order, with the stages' changes laid over it.
/// </summary>
internal sealed class RecordReader(Job job, OutputPoints output)
{
    private readonly Pass pass = new(job.Inputs, job.Graph, new PassPlan([output]));
    private readonly List<TaskLog> logs = [];

    public PointStage Points => output.Points;

    /// <summary>Whether the cloud's stages run as it is read, rather than in a pass.</summary>
    public bool Streams => output.Saved is null;

    /// <summary>The fields that those stages need decoded.</summary>
    public PointFields FieldsRead => pass.Fields;

    /// <summary>Whether every point comes out as it went in.</summary>
    public bool IsUnchanged => Points.IsWholeSurvey && !job.Area.IsRestricted;

    /// <summary>This must be called once the passes are over, before anything is read.</summary>
    public void Prepare() => job.State.Prepare(pass);

    /// <summary>
    /// Returns a log for what the streaming stages count in one reading. <see cref="Conclude"/> adds all logs up.
    /// </summary>
    public TaskLog NewLog()
    {
        lock (logs)
        {
            logs.Add(new TaskLog());
            return logs[^1];
        }
    }

    /// <summary>
    /// Lists batches in input order, under <paramref name="header"/>. Each is valid until the next is asked for.
    /// </summary>
    /// <param name="sharesBlocks">Whether other files of the output want some of the same blocks.</param>
    /// <param name="blockDone">Called for each block that was looked at.</param>
    public IEnumerable<PointColumns> Read(
        IEnumerable<FilePart> parts,
        LasHeader header,
        int blocksAtOnce,
        bool sharesBlocks,
        TaskLog counts,
        Action<PointBlock>? blockDone = null)
    {
        Box wanted = job.Area.Bounds.Intersect(Points.Bounds);
        IEnumerable<(BlockAddress Block, Box Box, PointConverter Converter)> blocks = parts.SelectMany(part =>
        {
            var converter = new PointConverter(part.File.Name, part.File.Header, header);
            return part.File.Content.BlocksIn(part.Box.Intersect(wanted))
                .Select(index => (new BlockAddress(part.File, index), part.Box, converter));
        });
        PointColumns? ReadBlock((BlockAddress Block, Box Box, PointConverter Converter) next)
        {
            PointColumns? batch = Read(next.Block, next.Box, next.Converter, sharesBlocks, counts);
            blockDone?.Invoke(next.Block.File.Blocks[next.Block.Index]);
            return batch;
        }

        foreach (PointColumns batch in job.Run.Workers.SelectAhead(blocks, ReadBlock, blocksAtOnce)
            .OfType<PointColumns>())
        {
            using (batch)
            {
                yield return batch;
            }
        }
    }

    /// <summary>The whole cloud under its merged header, with the extra attributes among those named.</summary>
    public IEnumerable<PointSet> ReadAll(IEnumerable<string> attributes)
    {
        LasHeader header = Points.Header;
        var extras = ExtraAttributes.Of(header);
        IEnumerable<FilePart> files = Points.Survey.Files.Select(file => new FilePart(file, Box.Everything));
        bool isEmpty = true;
        foreach (PointColumns batch in Read(files, header, job.Run.Threads, sharesBlocks: false, NewLog()))
        {
            using var points = new PointSet(batch.View(batch.Fields), Lattice.Of(header));
            foreach (string name in attributes.Where(name => StandardAttribute.Find(name) is null))
            {
                extras.Read(name, batch, points.AddAttribute(name));
            }

            isEmpty = false;
            yield return points;
        }

        if (isEmpty && !job.Run.HasIndependentFiles)
        {
            throw job.Inputs.NoPoints();
        }

        Conclude();
    }

    /// <summary>Lets the streaming stages say what they counted.</summary>
    public void Conclude()
    {
        var total = new TaskLog { SawPoints = true };
        logs.ForEach(total.Add);
        job.State.Conclude(pass, total);
    }

    /// <summary>The changed columns of the points that remain, whose places in the block are listed.</summary>
    /// <param name="records">With <see cref="FieldsRead"/>. They are not needed unless it streams.</param>
    /// <param name="counts">Gets what the stages count. It is locked meanwhile.</param>
    public PointSet Change(BlockAddress block, PointColumns? records, Span<int> places, TaskLog counts)
    {
        if (output.Saved is { } saved)
        {
            return saved.Load(block, places);
        }

        if (Points.IsWholeSurvey)
        {
            Rows.FillSequence(places);
            return new PointSet(records!.Count, ColumnSet.None, Points.Lattice);
        }

        var log = new TaskLog();
        using Chunk chunk = pass.Stream(block, log, records!);
        PointSet result = chunk.Read(Points, Box.Everything);
        result.PlacesFrom(block.File.FirstIdOf(block.Index), 0, places[..result.Count]);
        lock (counts)
        {
            counts.Add(log);
        }

        return PointSet.Concatenate([result], Points.Changes, result.Lattice);
    }

    /// <summary>Lays changed columns over as many points under the converter's target.</summary>
    public void Overlay(PointSet changes, PointColumns target, PointConverter converter)
    {
        PointFields fields = Points.Changes.Fields & target.Fields;
        target.Copy(changes.Columns, 0, changes.Count, 0, fields);
        converter.Restate(target, changes.Lattice, fields);
        foreach (string name in Points.Changes.Attributes)
        {
            converter.Write(name, changes.Attribute(name), target);
        }
    }

    private PointColumns? Read(BlockAddress block, Box box, PointConverter converter, bool sharesBlocks, TaskLog counts)
    {
        // Without an index, an earlier tile has learnt meanwhile where the block is.
        if (block.File.Content.BoxOf(block.Index) is var known && !(known.Intersects(box) && Points.MayHold(known)))
        {
            return null;
        }

        using CachedBlock? cached = sharesBlocks ? job.Inputs.Blocks.AcquireRecords(block) : null;
        using PointSet? own = cached is null ? job.Inputs.Blocks.DecodeRecords(block) : null;
        PointSet records = cached?.Points ?? own!;

        using var places = new PooledArray<int>(records.Count + 1);
        using PointSet changes = Change(block, records.Columns, places.Span, counts);
        using var rows = new PooledArray<int>(changes.Count);
        int count = Clip(records, box, places.Span[..changes.Count], rows.Span);
        return count == 0
            ? null
            : Combine(records.Columns, places.Span[..count], changes, rows.Span[..count], converter);
    }

    /// <summary>Keeps the places inside the box and the area, and lists which of them those were.</summary>
    private int Clip(PointSet records, Box box, Span<int> places, Span<int> rows)
    {
        Rows.FillSequence(rows);
        if (box == Box.Everything && !job.Area.IsRestricted)
        {
            return rows.Length;
        }

        using PointSet remaining = records.Select(places, PointFields.XY);
        int count = remaining.FindIn(box, rows);
        if (job.Area.IsRestricted)
        {
            using PointSet inBox = remaining.Select(rows[..count]);
            using var inArea = new PooledArray<int>(count);
            count = Rows.Keep(rows, inArea.Span[..job.Area.Find(inBox, inArea.Span)]);
        }

        return Rows.Keep(places, rows[..count]);
    }

    private PointColumns Combine(
        PointColumns records,
        ReadOnlySpan<int> places,
        PointSet changes,
        ReadOnlySpan<int> rows,
        PointConverter converter)
    {
        ColumnSet changed = Points.Changes;
        PointColumns result = converter.Convert(records, places, changed.Fields, changed.Attributes);
        using PointSet chosen = changes.Select(rows);
        Overlay(chosen, result, converter);
        return result;
    }
}
