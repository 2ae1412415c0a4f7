using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>The cells of one metre that lie within a distance, in plan, of a cell with one of some positions.</summary>
internal sealed class Zone
{
    private readonly PlanCells cells;
    private readonly bool[] isInside;

    /// <param name="bounds">It holds the positions, and all that will be asked about.</param>
    public Zone(Box bounds, IEnumerable<Point3> positions, double distance)
    {
        cells = new PlanCells(bounds, 1, distance);
        isInside = new bool[cells.Count];
        int[] disc = cells.Disc(distance);
        foreach (int cell in positions.Select(position => cells.IndexOf(position)).Distinct())
        {
            foreach (int step in disc)
            {
                isInside[cell + step] = true;
            }
        }
    }

    public bool Holds(in Point3 position) => isInside[cells.IndexOf(position)];
}
