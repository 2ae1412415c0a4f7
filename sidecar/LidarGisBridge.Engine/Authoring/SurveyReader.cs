using LidarGisBridge.Engine.Blocks;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Waveforms;

namespace LidarGisBridge.Engine.Authoring;

/// <summary>
/// Reads points outside the passes, for samples and for outputs about files as they are stored. It refuses to do so
/// during <see cref="Algorithm.Build"/>, so it belongs in the callbacks that a step hands over.
/// </summary>
internal sealed class SurveyReader(JobBuilder builder)
{
    private RunContext Run => builder.IsBuilt
        ? builder.Run
        : throw new InvalidOperationException("Points cannot be read while a job is built.");

    /// <summary>
    /// Returns the points of a few evenly spaced blocks of some files, as far as they touch a region.
    /// </summary>
    /// <param name="cloud">The sample shows its files' points, without the changes of any stage.</param>
    public PointSet Sample(
        PointStage cloud, IEnumerable<SurveyFile> files, Box region, PointFields fields, int blockCount)
    {
        Run.Cancellation.ThrowIfCancellationRequested();
        return BlockSample.Read(
            builder.Inputs.Blocks, cloud.Survey, cloud.Origin!.Selection, files, region, fields, blockCount);
    }

    /// <summary>Reads all blocks of a file in order, on the file's own lattice.</summary>
    public void ReadInOrder(SurveyFile file, PointFields fields, Action<PointColumns> receive) => ReadInOrder(
        file.Blocks.Count, block => builder.Inputs.Blocks.Decode(new BlockAddress(file, block), fields), receive);

    /// <summary>Reads all blocks of a file that is inspected, without relying on its header.</summary>
    public void ReadInOrder(InspectedFile file, PointFields fields, Action<PointColumns> receive) =>
        ReadInOrder(file.Content!.Dataset.Blocks.Count, block => file.Content.Dataset.Read(block, fields), receive);

    /// <summary>Describes each of the files that are inspected, several at once.</summary>
    public T[] Inspect<T>(IReadOnlyList<InspectedFile> files, Func<InspectedFile, T> describe)
    {
        var results = new T[files.Count];
        Run.Progress.Plan(files.Count);
        Run.Workers.For(files.Count, index =>
        {
            results[index] = describe(files[index]);
            Run.Progress.Advance(1);
        });
        return results;
    }

    public WaveformReader WaveformsOf(SurveyFile file) =>
        new(PackedTiles.Open(file.Name, Run), file.Header, Run.Cancellation);

    /// <summary>Returns the chunks that a job would have, given its memory for each point and its buffer.</summary>
    public List<PlannedChunk> PlanChunks(int bytesPerPoint, double buffer)
    {
        Area area = builder.Inputs.Area;
        return new ChunkPlanner(Run, area, new Workload(bytesPerPoint, buffer), 0)
            .Plan(builder.Inputs.Cover(area.Bounds, 0, 0));
    }

    private void ReadInOrder(int blockCount, Func<int, PointColumns> decode, Action<PointColumns> receive)
    {
        IEnumerable<int> blocks = Enumerable.Range(0, blockCount);
        foreach (PointColumns points in Run.Workers.SelectAhead(blocks, decode, 4 * Run.Threads))
        {
            using (points)
            {
                receive(points);
            }
        }
    }
}
