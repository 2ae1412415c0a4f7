using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Execution;

/// <summary>Where the chunks of a pass have yet to read. Any thread may ask, or tick one off.</summary>
/// <param name="regions">For each chunk, where it is expected to read.</param>
internal sealed class Agenda(IReadOnlyList<Box> regions)
{
    private readonly BoxIndex<int> chunks = new([.. Enumerable.Range(0, regions.Count)], chunk => regions[chunk]);
    private readonly bool[] isDone = new bool[regions.Count];

    /// <summary>Returns the chunk's region.</summary>
    public Box TickOff(int chunk)
    {
        isDone[chunk] = true;
        return regions[chunk];
    }

    public bool Wants(Box box) => chunks.Query(box).Exists(chunk => !isDone[chunk]);
}
