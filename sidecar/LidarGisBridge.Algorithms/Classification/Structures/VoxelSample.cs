using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>
/// The lowest of some points in each voxel. A given number of neighbours then spans much the same distance in every
/// dense survey, and the work does not grow with the density.
/// </summary>
internal sealed class VoxelSample
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public VoxelSample(Site site, List<int> points, double voxelSize)
    {
        var samples = new Dictionary<long, int>();
        var chosen = new List<int>();
        SampleOf = new int[points.Count];
        for (int index = 0; index < points.Count; index++)
        {
            Point3 position = site.Positions[points[index]];
            ref int sample = ref CollectionsMarshal.GetValueRefOrAddDefault(
                samples, KeyOf(1 / voxelSize * position), out bool isKnown);
            if (!isKnown)
            {
                sample = chosen.Count;
                chosen.Add(points[index]);
            }
            else if (IsLower(position, site.Positions[chosen[sample]]))
            {
                chosen[sample] = points[index];
            }

            SampleOf[index] = sample;
        }

        Points = [.. chosen];
        Positions = Array.ConvertAll(Points, point => site.Positions[point]);
    }

    /// <summary>The number in the site of each sample.</summary>
    public int[] Points { get; }

    public Point3[] Positions { get; }

    /// <summary>The sample that stands for each of the points that were given.</summary>
    public int[] SampleOf { get; }

    public int Count => Points.Length;

    /// <summary>
    /// Returns for each sample in turn its nearest samples within a distance, beginning with itself. Where there are
    /// too few, it fills the remaining places itself.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int[] Links(int count, double distance)
    {
        using var search = new SpatialSearch(Positions);
        List<SpatialNeighbour> found = [];
        int[] links = new int[Count * count];
        for (int index = 0; index < Count; index++)
        {
            search.Find(Positions[index], count, distance * distance, found);
            for (int rank = 0; rank < count; rank++)
            {
                links[index * count + rank] = rank < found.Count ? found[rank].Index : index;
            }
        }

        return links;
    }

    private static bool IsLower(Point3 first, Point3 second) =>
        first.Z != second.Z ? first.Z < second.Z : first.Plan.CompareTo(second.Plan) < 0;

    /// <summary>Keys repeat only after two million voxels. The odd factor spreads them over the hash table.</summary>
    private static long KeyOf(Point3 voxels)
    {
        static long Part(double along) => (long)Math.Floor(along + 1e-6) & 0x1F_FFFF;
        return unchecked((Part(voxels.X) << 42 | Part(voxels.Y) << 21 | Part(voxels.Z)) * 0x2545_F491_4F6C_DD1D);
    }
}
