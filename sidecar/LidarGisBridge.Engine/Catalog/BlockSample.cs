using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Stages.Sources;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>
/// A few blocks from all over a survey. They tell what its points are like at a small part of the cost of decoding a
/// further field of every point.
/// </summary>
internal static class BlockSample
{
    /// <summary>The chosen points of evenly spaced blocks of the files.</summary>
    public static PointSet Read(
        Run run, CatalogPoints points, IEnumerable<SurveyFile> files, Box region, ColumnSet columns, int blockCount)
    {
        Box wanted = region.Intersect(points.Bounds);
        List<BlockAddress> all = [.. files.SelectMany(file =>
            file.Content.BlocksIn(wanted).Select(index => new BlockAddress(file, index)))];
        var reader = new BlockReader(run, points.Survey, [new BlockView(points.Selection, columns, points.Lattice)]);
        var blocks = new CachedBlock[Math.Min(blockCount, all.Count)];
        run.Workers.For(blocks.Length, index =>
            blocks[index] = reader.AcquireAll(all[(int)((index + 0.5) * all.Count / blocks.Length)])[0]);

        PointSet sample = PointSet.Concatenate(
            [.. blocks.Select(block => block.Points)], columns | PointFields.XY, points.Lattice);
        Array.ForEach(blocks, block => block.Dispose());
        return sample;
    }
}
