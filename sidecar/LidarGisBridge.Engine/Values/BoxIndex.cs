using LidarGisBridge.Geometry.Planar;
using NetTopologySuite.Index.Strtree;

namespace LidarGisBridge.Engine.Values;

/// <summary>Finds the items of a list whose box meets a region, in the order of the list. Any thread may ask.</summary>
internal sealed class BoxIndex<T>
{
    /// <summary>A list this short is quicker to scan.</summary>
    private const int ShortList = 64;

    private readonly IReadOnlyList<T> items;
    private readonly Box[] boxes;
    private readonly Func<Box, IEnumerable<int>> search;

    public BoxIndex(IReadOnlyList<T> items, Func<T, Box> boxOf)
    {
        this.items = items;
        boxes = [.. items.Select(boxOf)];
        search = items.Count > ShortList ? BuildTree() : Scan;
    }

    public List<T> Query(Box region) => [.. search(region).Select(index => items[index])];

    private IEnumerable<int> Scan(Box region) =>
        Enumerable.Range(0, boxes.Length).Where(index => boxes[index].Intersects(region));

    private Func<Box, IEnumerable<int>> BuildTree()
    {
        var tree = new STRtree<int>();
        for (int index = 0; index < boxes.Length; index++)
        {
            tree.Insert(boxes[index].ToEnvelope(), index);
        }

        tree.Build();
        return region => tree.Query(region.ToEnvelope()).Order();
    }
}
