using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>
/// Finds wires. Each point that hangs free gets the line that passes most of its neighbours, and lines that continue
/// one another make a chain. A chain is a wire if it is long and the points around it lie on parallel lines, as those
/// of other wires do and those of a tree do not.
/// </summary>
internal sealed class Wires
{
    /// <summary>Fences and hedges are lower.</summary>
    public const float LowestWire = 3;

    /// <summary>How far a wire is followed from the places that the screen suspects.</summary>
    private const double SearchDistance = 30;

    private const double VoxelSize = 0.5;
    private const int NeighbourCount = 40;
    private const double NeighbourReach = 16;
    private const int LeastOnLine = 4;
    private const double ShortestChain = 12;
    private const int LeastClearPoints = 7;

    /// <summary>How far a wire is extended beyond its points: through a tree, or up to its tower.</summary>
    private const double Extension = 8;

    /// <summary>The same through open air, where little else could lie on its line.</summary>
    private const double FreeExtension = 14;

    /// <summary>How much further than its radius a line may miss a point, because its direction is uncertain.</summary>
    private const double Slack = 0.17;

    /// <summary>The conductors on one crossarm are this near to one another.</summary>
    private const double CrossarmDistance = 0.8;

    private readonly Site site;

    private Wires(Site site, Occupancy occupancy, Stretch[] stretches) =>
        (this.site, Occupancy, Stretches) = (site, occupancy, stretches);

    public Occupancy Occupancy { get; }

    /// <summary>One at each sampled point of a wire.</summary>
    public Stretch[] Stretches { get; }

    /// <summary>Returns null if there are none. Buildings must have been marked.</summary>
    public static Wires? Find(Site site)
    {
        using var extremes = CellExtremes.Of(site);
        if (WireScreen.Suspects(extremes) is not { Count: > 0 } suspects)
        {
            return null;
        }

        var zone = new Zone(site.Bounds, suspects, SearchDistance);
        var occupancy = new Occupancy(site, LowestWire - 1);
        var sample = new VoxelSample(
            site,
            site.Where(point => CanBeWire(site, zone, point) && occupancy.HangsFree(site.Positions[point])),
            VoxelSize);
        int[] links = sample.Links(NeighbourCount, NeighbourReach);
        Stretch?[] lines = [.. Enumerable.Range(0, sample.Count).Select(index => LineAt(sample, links, index))];
        Stretch[] stretches = Chained(sample, links, lines);
        return stretches.Length > 0 ? new Wires(site, occupancy, stretches) : null;
    }

    /// <summary>Marks the points that lie on a wire.</summary>
    public void MarkPointsOn() => Mark(Slack, Extension, _ => true);

    /// <summary>Marks the lone points next to one, which are on conductors too thinly hit to be found alone.</summary>
    public void MarkPointsBeside() => Mark(CrossarmDistance, FreeExtension, position => Occupancy.IsAlone(position));

    private static bool CanBeWire(Site site, Zone zone, int point) =>
        site.Heights[point] > LowestWire && site.Classes[point] == 0 && zone.Holds(site.Positions[point]);

    private static IEnumerable<int> OthersNear(int[] links, int index) =>
        new ArraySegment<int>(links, index * NeighbourCount, NeighbourCount).Where(other => other != index);

    private static Stretch? LineAt(VoxelSample sample, int[] links, int index) => Stretch.Through(
        sample.Positions[index],
        [sample.Positions[index], .. OthersNear(links, index).Select(other => sample.Positions[other])],
        LeastOnLine);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Stretch[] Chained(VoxelSample sample, int[] links, Stretch?[] lines)
    {
        int[] onLines = [.. Enumerable.Range(0, lines.Length).Where(index => lines[index] is not null)];
        var chains = new DisjointSets(lines.Length);
        bool[] isClear = new bool[lines.Length];
        foreach (int index in onLines)
        {
            (Stretch line, int around, int parallel) = (lines[index]!.Value, 0, 0);
            foreach (int other in OthersNear(links, index)
                .Where(other => line.Passes(sample.Positions[other], Stretch.Surroundings)))
            {
                bool isParallel = lines[other]?.IsParallelTo(line) == true;
                (around, parallel) = (around + 1, parallel + (isParallel ? 1 : 0));
                if (isParallel && line.Passes(sample.Positions[other], line.Radius + Slack))
                {
                    chains.Join(index, other);
                }
            }

            isClear[index] = parallel >= Math.Max(LeastOnLine - 1, 0.7 * around);
        }

        double LengthOf(IEnumerable<int> chain)
        {
            Box box = Box.Around([.. chain.Select(index => sample.Positions[index].Plan)]);
            return double.Hypot(box.Width, box.Height);
        }

        return
        [
            .. onLines.GroupBy(chains.Find)
                .Where(chain => chain.Count(index => isClear[index]) >= LeastClearPoints)
                .Where(chain => LengthOf(chain) >= ShortestChain)
                .SelectMany(chain => chain).Order().Select(index => lines[index]!.Value),
        ];
    }

    private void Mark(double slack, double extension, Func<Point3, bool> condition)
    {
        const int StretchCount = 12;
        Point3[] positions = Array.ConvertAll(Stretches, stretch => stretch.Position);
        var zone = new Zone(site.Bounds, positions, extension);
        using var search = new SpatialSearch(positions);
        List<SpatialNeighbour> found = [];
        foreach (int point in site.Where(point => CanBeWire(site, zone, point) && condition(site.Positions[point])))
        {
            search.Find(site.Positions[point], StretchCount, extension * extension, found);
            if (found.Select(near => Stretches[near.Index])
                .Any(wire => wire.Passes(site.Positions[point], wire.Radius + slack)))
            {
                site.Classes[point] = PointClasses.Wire;
            }
        }
    }
}
