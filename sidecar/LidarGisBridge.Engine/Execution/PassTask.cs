using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Execution;

/// <summary>The unit of work that is scheduled, saved and resumed: a chunk, or some blocks of one file.</summary>
/// <param name="Name">Its file in the work folder.</param>
/// <param name="Box">What to map if it fails.</param>
/// <param name="Size">Its size within the pass, in any unit.</param>
/// <param name="Open">The chunks to compute, one after another, each with its fraction of the task.</param>
/// <param name="DescribeInputs">Changes when the files do that it has read.</param>
internal sealed record PassTask(
    string Name,
    Box Box,
    double Size,
    Func<TaskLog, IEnumerable<(Chunk Chunk, double Fraction)>> Open,
    Func<TaskLog, string> DescribeInputs)
{
    public static List<PassTask> ForChunks(Job job, Pass pass, IReadOnlyList<PlannedChunk> chunks) =>
        [.. chunks.Select((chunk, index) => new PassTask(
            $"chunk-{index}",
            chunk.Core,
            chunk.PointCount + 1000,
            log => [(new Chunk(pass, chunk.Core, log), 1)],
            log => $"{chunk.Core} {job.Inputs.StampOf(log.RegionRead)}"))];

    public static List<PassTask> ForBlocks(Pass pass, Box region)
    {
        Collector[] collectors = [.. pass.Plan.Collectors];
        bool IsWanted(Box box) => box.Intersects(region) && collectors.Any(collector => collector.Wants(box));
        List<SurveyFile> files = pass.Plan.StreamedSurvey!.FilesIn(region).FindAll(file => IsWanted(file.Box));

        // Asking for a block's box loads its file's index, which a pass over everything has no use for.
        bool takesAll = collectors.Any(collector => collector.Wants(Box.Empty));

        // Few enough tasks for a folder, and enough to keep threads level.
        int blocksPerTask = Math.Clamp(files.Sum(file => file.Blocks.Count) / 2000, 8, 256);
        return [.. files.SelectMany(
            file => Enumerable.Range(0, file.Blocks.Count).Chunk(blocksPerTask).Select(blocks => new PassTask(
                $"file-{file.Number}-{blocks[0]}",
                file.Box,
                blocks.Length,
                log => blocks
                    .Where(block => (takesAll && region.Contains(file.Box)) || IsWanted(file.Content.BoxOf(block)))
                    .Select(block => (pass.Stream(new BlockAddress(file, block), log), 1.0 / blocks.Length)),
                _ => $"{blocks.Length} {file.Stamp}")))];
    }
}
