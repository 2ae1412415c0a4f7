using System.Collections;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Filters;

/// <summary>
/// Remembers which points pass flags that depend on the points before them. A file is read through once to find out,
/// and a bit for each point is kept up to a limit.
/// </summary>
internal sealed class PassMasks(CancellationToken cancellation)
{
    /// <summary>The bits for this many points take 32 MB.</summary>
    private const long MostPoints = 1 << 28;

    private readonly OrderedDictionary<PointDataset, Lazy<BitArray[]>> masks = [];

    /// <summary>Lists the points of a block that pass, and returns their number.</summary>
    /// <param name="sift">Gives the positions that pass, for each block in turn.</param>
    public int Find(PointDataset file, int block, Span<int> positions, Func<IEnumerable<int[]>> sift)
    {
        BitArray passes = MaskOf(file, sift).Value[block];
        int count = 0;
        for (int position = 0; position < positions.Length; position++)
        {
            positions[count] = position;
            count += passes[position] ? 1 : 0;
        }

        return count;
    }

    private Lazy<BitArray[]> MaskOf(PointDataset file, Func<IEnumerable<int[]>> sift)
    {
        lock (masks)
        {
            if (!masks.Remove(file, out Lazy<BitArray[]>? mask))
            {
                mask = new Lazy<BitArray[]>(() => [.. sift().Zip(file.Blocks, ToBits)]);
                MakeRoom();
            }

            // The most recently used come last.
            return masks[file] = mask;
        }
    }

    /// <summary>A chunk at a corner needs four files at once, however large they are.</summary>
    private void MakeRoom()
    {
        while (masks.Count > 4 * Environment.ProcessorCount
            && masks.Keys.Sum(file => file.Header.PointCount) > MostPoints)
        {
            masks.RemoveAt(0);
        }
    }

    private BitArray ToBits(int[] positions, PointBlock block)
    {
        cancellation.ThrowIfCancellationRequested();
        var bits = new BitArray(block.PointCount);
        Array.ForEach(positions, position => bits[position] = true);
        return bits;
    }
}
