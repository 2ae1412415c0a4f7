using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Blocks;

/// <summary>
/// A few blocks from all over a survey. They tell what its points are like at a small part of the cost of decoding a
/// further field of every point.
/// </summary>
internal static class BlockSample
{
    /// <summary>The chosen points of evenly spaced blocks of the files.</summary>
    public static PointSet Read(
        BlockStore store,
        Survey survey,
        Selection selection,
        IEnumerable<SurveyFile> files,
        Box region,
        ColumnSet columns,
        int blockCount)
    {
        Box wanted = region.Intersect(survey.Box).Intersect(selection.Region);
        List<BlockAddress> all = [.. files.SelectMany(file =>
            file.Content.BlocksIn(wanted).Select(index => new BlockAddress(file, index)))];
        var reader = new BlockReader(store, survey, [new BlockView(selection, columns, survey.Lattice)]);
        var blocks = new CachedBlock[Math.Min(blockCount, all.Count)];
        store.Workers.For(blocks.Length, index =>
            blocks[index] = reader.AcquireAll(all[(int)((index + 0.5) * all.Count / blocks.Length)])[0]);

        PointSet sample = PointSet.Concatenate(
            [.. blocks.Select(block => block.Points)], columns | PointFields.XY, survey.Lattice);
        Array.ForEach(blocks, block => block.Dispose());
        return sample;
    }
}
