using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>
/// Judges the objects that are left beside structures, such as aerials, fences and scraps of thin wire. They have few
/// points, but each would be counted as a tree. A tree has a crown, and stands clear of the buildings somewhere.
/// </summary>
internal static class Remnants
{
    /// <summary>The class of what is no tree, but is not known to be a building or a wire either.</summary>
    public const byte Clutter = PointClasses.Unclassified;

    private const double LowestPart = 2;
    private const double VoxelSize = 0.5;
    private const int LinkCount = 8;
    private const double LongestLink = 1.5;

    /// <summary>An object that lies wholly this near to a building, in plan, is a part of it.</summary>
    private const double FixtureDistance = 1.5;

    /// <summary>One that lies wholly this near is a porch, a wall or a climbing plant.</summary>
    private const double PorchDistance = 2.5;

    /// <summary>How far from a building or a wire, in plan, objects without a crown are clutter.</summary>
    private const double YardDistance = 15;

    /// <summary>The distance in space within which a crown touches a building.</summary>
    private const double TouchDistance = 0.9;

    /// <summary>The least width of a crown.</summary>
    private const double NarrowestCrown = 1.5;

    public static void Mark(Site site)
    {
        Point3[] PositionsOf(IEnumerable<int> points) => [.. points.Select(point => site.Positions[point])];
        bool IsIn(Zone zone, int[] members) => members.All(point => zone.Holds(site.Positions[point]));
        Point3[] structures = PositionsOf(site.Where(point => site.Classes[point] != 0));
        Point3[] buildings = PositionsOf(site.Where(point => site.Classes[point] == PointClasses.Building));

        // The objects are taken from a wider zone, so that a part of a tree is never all that is seen of it.
        var wide = new Zone(site.Bounds, structures, YardDistance + 2 * LongestLink);
        (int[] Members, bool HasCrown)[] objects = [.. ObjectsIn(site, wide)
            .Select(members => (members, WidthOf(PositionsOf(members)) >= NarrowestCrown))];
        IEnumerable<int> crowns = objects.Where(each => each.HasCrown).SelectMany(each => each.Members);

        var fixtures = new Zone(site.Bounds, buildings, FixtureDistance);
        var porches = new Zone(site.Bounds, buildings, PorchDistance);
        var yards = new Zone(site.Bounds, structures, YardDistance);

        // A narrow object that lies wholly over or under a crown is one of its branches.
        var branches = new Zone(site.Bounds, PositionsOf(crowns), 0);
        foreach ((int[] members, bool hasCrown) in objects)
        {
            bool isClutter = IsIn(porches, members) || (!hasCrown && IsIn(yards, members) && !IsIn(branches, members));
            byte found = IsIn(fixtures, members) ? PointClasses.Building : isClutter ? Clutter : (byte)0;
            Array.ForEach(members, point => site.Classes[point] = found);
        }

        MarkTouching(site, buildings, crowns.Where(point => fixtures.Holds(site.Positions[point])));
    }

    /// <summary>Returns the width in plan. Points spread evenly over it have a twelfth of its square as their variance.
    /// </summary>
    public static double WidthOf(IEnumerable<Point3> positions) =>
        Math.Sqrt(12 * PrincipalAxes.Of([.. positions.Select(position => position with { Z = 0 })]).Medium.Value);

    /// <summary>Where a crown touches a building, nothing tells its leaves from a gutter or a wall.</summary>
    private static void MarkTouching(Site site, Point3[] buildings, IEnumerable<int> points)
    {
        using var search = new SpatialSearch(buildings);
        List<SpatialNeighbour> found = [];
        foreach (int point in points.Where(point => site.Classes[point] == 0))
        {
            search.Find(site.Positions[point], 1, TouchDistance * TouchDistance, found);
            site.Classes[point] = found.Count > 0 ? Clutter : (byte)0;
        }
    }

    private static IEnumerable<int[]> ObjectsIn(Site site, Zone zone)
    {
        List<int> points = site.Where(
            point => site.Classes[point] == 0 && site.Heights[point] > LowestPart && zone.Holds(site.Positions[point]));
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
