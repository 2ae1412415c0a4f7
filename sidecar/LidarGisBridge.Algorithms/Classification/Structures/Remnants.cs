using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>
/// Judges the objects that are left beside structures, such as aerials, railings and scraps of thin wire. They have few
/// points, but each would be counted as a tree. A tree stands clear of a roof somewhere, and has a crown.
/// </summary>
internal static class Remnants
{
    private const double LowestPart = 2;
    private const double VoxelSize = 0.5;
    private const int LinkCount = 8;
    private const double LongestLink = 1.5;

    /// <summary>An object that lies wholly this near to a building, in plan, is fixed to it.</summary>
    private const double BuildingDistance = 1.5;

    /// <summary>An object without a crown that lies wholly this near to a wire belongs to the line.</summary>
    private const double WireDistance = 6;

    /// <summary>The least width of a crown.</summary>
    private const double NarrowestCrown = 1;

    public static void Mark(Site site)
    {
        Zone Around(double distance, params byte[] classes) => new(
            site.Bounds,
            site.Where(point => classes.Contains(site.Classes[point])).Select(point => site.Positions[point]),
            distance);

        // The objects are taken from a wider zone, so that a part of a tree is never all that is seen of it.
        Zone wide = Around(WireDistance + 2 * LongestLink, PointClasses.Building, PointClasses.Wire);
        Zone byBuilding = Around(BuildingDistance, PointClasses.Building);
        Zone byWire = Around(WireDistance, PointClasses.Wire);
        List<int> points = site.Where(
            point => site.Classes[point] == 0 && site.Heights[point] > LowestPart && wide.Holds(site.Positions[point]));
        foreach (int[] members in ObjectsOf(site, points))
        {
            Point3[] positions = Array.ConvertAll(members, point => site.Positions[point]);
            byte found = positions.All(position => byBuilding.Holds(position)) ? PointClasses.Building
                : positions.All(position => byWire.Holds(position)) && WidthOf(positions) < NarrowestCrown
                    && members.All(point => site.Heights[point] > Wires.LowestWire) ? PointClasses.Wire
                : (byte)0;
            Array.ForEach(members, point => site.Classes[point] = found);
        }
    }

    /// <summary>Returns the width in plan. Points spread evenly over it have a twelfth of its square as their variance.
    /// </summary>
    public static double WidthOf(IEnumerable<Point3> positions) =>
        Math.Sqrt(12 * PrincipalAxes.Of([.. positions.Select(position => position with { Z = 0 })]).Medium.Value);

    private static IEnumerable<int[]> ObjectsOf(Site site, List<int> points)
    {
        var sample = new VoxelSample(site, points, VoxelSize);
        int[] links = sample.Links(LinkCount, LongestLink);
        var sets = new DisjointSets(sample.Count);
        for (int link = 0; link < links.Length; link++)
        {
            sets.Join(link / LinkCount, links[link]);
        }

        return points.Index().GroupBy(point => sets.Find(sample.SampleOf[point.Index]), point => point.Item)
            .Select(members => members.ToArray());
    }
}
