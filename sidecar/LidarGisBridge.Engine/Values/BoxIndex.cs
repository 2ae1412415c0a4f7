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
    private readonly STRtree<int>? tree;

    public BoxIndex(IReadOnlyList<T> items, Func<T, Box> boxOf)
    {
        this.items = items;
        boxes = [.. items.Select(boxOf)];
        if (items.Count > ShortList)
        {
            tree = new STRtree<int>();
            for (int index = 0; index < boxes.Length; index++)
            {
                tree.Insert(boxes[index].ToEnvelope(), index);
            }

            tree.Build();
        }
    }

    public List<T> Query(Box region)
    {
        IEnumerable<int> found = tree is null
            ? Enumerable.Range(0, boxes.Length).Where(index => boxes[index].Intersects(region))
            : tree.Query(region.ToEnvelope()).Order();
        return [.. found.Select(index => items[index])];
    }
}
