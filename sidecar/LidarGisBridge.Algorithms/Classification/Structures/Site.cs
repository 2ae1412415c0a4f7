using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>The points among which structures are looked for. Lengths are in metres, whatever the survey's.</summary>
internal sealed class Site
{
    /// <param name="positions">On the map, so that cells and voxels are the same in every chunk.</param>
    /// <param name="heights">Above the ground.</param>
    /// <param name="isLast">Whether the pulse ended at the point; true where the survey does not tell.</param>
    public Site(Point3[] positions, float[] heights, bool[] isLast)
    {
        (Positions, Heights, IsLast) = (positions, heights, isLast);
        Classes = new byte[positions.Length];
        foreach (Point3 position in positions)
        {
            Bounds = Bounds.Union(Box.Around(position.Plan));
        }
    }

    public Point3[] Positions { get; }

    public float[] Heights { get; }

    public bool[] IsLast { get; }

    /// <summary>The class of the structure that a point has been found to belong to, or 0.</summary>
    public byte[] Classes { get; }

    public Box Bounds { get; } = Box.Empty;

    public int Count => Positions.Length;

    /// <summary>Returns the numbers of the points that meet a condition, in ascending order.</summary>
    public List<int> Where(Func<int, bool> condition)
    {
        var chosen = new List<int>();
        for (int point = 0; point < Count; point++)
        {
            if (condition(point))
            {
                chosen.Add(point);
            }
        }

        return chosen;
    }
}
