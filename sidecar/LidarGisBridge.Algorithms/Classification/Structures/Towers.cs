using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>
/// Finds the towers and poles of wires. Whatever reaches up among the wires may be the head of one. It is if the wires
/// fall away from it on both sides and it is slender along them, which a tree that grows into a span is not.
/// </summary>
internal static class Towers
{
    /// <summary>No part of a tower is further from a wire, in plan.</summary>
    private const double ZoneWidth = 10;

    /// <summary>The greatest gap in plan between the points of one head.</summary>
    private const double WidestGap = 2;

    /// <summary>How much of the wires on either side shows whether they fall away.</summary>
    private const double SpanPart = 20;

    /// <summary>How far a tower rises over the highest wire that was found. Its earth wire is often too thin.</summary>
    private const double TallestPeak = 10;

    /// <summary>Higher ones are lattices, whose legs spread by <see cref="Taper"/> for each metre downwards.</summary>
    private const double TallestPole = 16;
    private const double Taper = 0.12;

    /// <summary>Lower points at the foot of a tower are mostly plants.</summary>
    private const double LowestPart = 1.5;

    public static void Mark(Site site, Wires wires)
    {
        var cells = new PlanCells(site.Bounds, 1, ZoneWidth + WidestGap);
        double[] lowestWire = LowestWireNear(cells, wires.Stretches);
        List<int> points = site.Where(point => site.Classes[point] == 0 && site.Heights[point] > LowestPart
            && double.IsFinite(lowestWire[cells.IndexOf(site.Positions[point])]));
        IEnumerable<int> high = points.Where(
            point => site.Positions[point].Z > lowestWire[cells.IndexOf(site.Positions[point])] - 1);

        using var wireSearch = new NeighbourSearch(Array.ConvertAll(wires.Stretches, stretch => stretch.Position.Plan));
        using var pointSearch = new NeighbourSearch([.. points.Select(point => site.Positions[point].Plan)]);
        List<int> found = [];
        foreach (Head head in Joined(site, cells, high))
        {
            wireSearch.FindIn(Box.Around(head.Centre.Plan).Expand(SpanPart), found);
            if (head.Carrying([.. found.Order().Select(index => wires.Stretches[index])]) is { } tower)
            {
                pointSearch.FindIn(Box.Around(head.Centre.Plan).Expand(2 * ZoneWidth), found);
                foreach (int point in found.Select(index => points[index]).Concat(head.Points))
                {
                    if (tower.Holds(site.Positions[point], wires.Occupancy.HangsFree(site.Positions[point])))
                    {
                        site.Classes[point] = PointClasses.Tower;
                    }
                }
            }
        }
    }

    private static double[] LowestWireNear(PlanCells cells, Stretch[] stretches)
    {
        double[] lowest = cells.Filled(double.PositiveInfinity);
        foreach (IGrouping<int, Stretch> cell in stretches.GroupBy(stretch => cells.IndexOf(stretch.Position)))
        {
            double elevation = cell.Min(stretch => stretch.Position.Z);
            foreach (int step in cells.Disc(ZoneWidth))
            {
                lowest[cell.Key + step] = Math.Min(lowest[cell.Key + step], elevation);
            }
        }

        return lowest;
    }

    /// <summary>Points are joined in plan, because a sparse survey leaves long gaps up a tower.</summary>
    private static IEnumerable<Head> Joined(Site site, PlanCells cells, IEnumerable<int> points)
    {
        ILookup<int, int> byCell = points.ToLookup(point => cells.IndexOf(site.Positions[point]));
        var sets = new DisjointSets(cells.Count);
        foreach (int cell in byCell.Select(group => group.Key))
        {
            foreach (int step in cells.Disc(WidestGap + 0.5).Where(step => byCell.Contains(cell + step)))
            {
                sets.Join(cell, cell + step);
            }
        }

        return byCell.GroupBy(cell => sets.Find(cell.Key))
            .Select(head => new Head(site, [.. head.SelectMany(cell => cell)]));
    }

    /// <summary>Connected points at the level of some wires.</summary>
    private sealed class Head(Site site, int[] points)
    {
        private readonly Point3[] positions = Array.ConvertAll(points, point => site.Positions[point]);

        public int[] Points => points;

        /// <summary>The middle of its bottom.</summary>
        public Point3 Centre { get; } = new(
            points.Average(point => site.Positions[point].X),
            points.Average(point => site.Positions[point].Y),
            points.Min(point => site.Positions[point].Z));

        /// <summary>Returns the tower that this is the head of, if any, given the wires around it.</summary>
        public Tower? Carrying(Stretch[] wires)
        {
            if (wires.Length == 0)
            {
                return null;
            }

            Point3 direction = PrincipalAxes.Of([.. wires.SelectMany(wire => (Point3[])
                [wire.Direction with { Z = 0 }, -1 * wire.Direction with { Z = 0 }])]).Largest.Direction;
            var tower = new Tower(Centre, direction);
            double spread = Math.Sqrt(positions.Average(position => Math.Pow(tower.Along(position), 2)));
            double top = positions.Max(position => position.Z);
            double[] levels = [.. wires.Select(wire => wire.LevelAt(Centre.Plan)).Order()];
            double flanked = Math.Min(
                wires.Max(wire => tower.Across(wire.Position)), -wires.Min(wire => tower.Across(wire.Position)));
            bool isLattice = points.Max(point => site.Heights[point]) > TallestPole;

            // From a tower in a hollow the wires can rise, but no tree is left to grow up between those of such a line.
            bool carries = (isLattice && flanked > Stretch.Surroundings)
                || (flanked > -Stretch.Surroundings && FallAway(tower, wires));
            bool isTower = carries && spread <= 0.6 + 0.12 * (top - Centre.Z)
                && top > levels[levels.Length / 2] - 0.5 && top < levels[^1] + TallestPeak;
            return !isTower ? null : tower with
            {
                HalfDepth = 2 * spread + 0.5,
                HalfWidth = positions.Max(position => Math.Abs(tower.Across(position))) + 0.5,
                Spread = isLattice ? Taper : 0,
            };
        }

        /// <summary>
        /// A wire sags, so within a span its slopes away from a place add up to more than 0, whatever its tilt.
        /// </summary>
        private static bool FallAway(Tower tower, Stretch[] wires) => wires
            .Where(wire => Math.Abs(tower.Along(wire.Position)) > Stretch.Surroundings)
            .GroupBy(wire => Math.Sign(tower.Along(wire.Position)))
            .Sum(side => side.Key * MedianSlope([.. side], tower.Direction)) < 0;

        private static double MedianSlope(Stretch[] wires, Point3 direction) => wires
            .Select(wire => wire.Direction.Z * Math.Sign(wire.Direction.Dot(direction)))
            .Order().ElementAt(wires.Length / 2);
    }

    /// <param name="Neck">The middle of the bottom of its head.</param>
    /// <param name="Direction">That of its wires, in plan.</param>
    private readonly record struct Tower(Point3 Neck, Point3 Direction)
    {
        /// <summary>Half the size of its head along the wires.</summary>
        public double HalfDepth { get; init; }

        /// <summary>Half the size of its head across them.</summary>
        public double HalfWidth { get; init; }

        /// <summary>By how much it widens on each side for each metre below its head.</summary>
        public double Spread { get; init; }

        public double Along(Point3 position) => Direction.Dot(position - Neck);

        public double Across(Point3 position) =>
            Direction.X * (position.Y - Neck.Y) - Direction.Y * (position.X - Neck.X);

        /// <summary>Under its arms may stand a second leg, but also a tree, which does not hang free.</summary>
        public bool Holds(Point3 position, bool hangsFree)
        {
            double half = HalfDepth + Spread * Math.Max(0, Neck.Z - position.Z);
            double width = hangsFree || position.Z >= Neck.Z ? Math.Max(half, HalfWidth) : half;
            return Math.Abs(Along(position)) <= half && Math.Abs(Across(position)) <= width;
        }
    }
}
