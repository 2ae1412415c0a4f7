using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>
/// Completes buildings from their faces. Each point near a roof gets a vote from where it lies, and the votes spread
/// between neighbours (Zhu and Ghahramani 2002). A chimney or a balcony has only the building for a neighbour and goes
/// with it, while a bough over the roof goes with the rest of its tree.
/// </summary>
internal sealed class Buildings : IDisposable
{
    /// <summary>No point further than this from a roof, in plan, is part of the building.</summary>
    private const double ZoneWidth = 4;

    private const double LowestPart = 0.3;
    private const double VoxelSize = 0.4;
    private const int LinkCount = 10;
    private const double LongestLink = 2;
    private const int Rounds = 20;

    /// <summary>Eaves and gutters reach about this far beyond the last point on the roof's plane.</summary>
    private const double Overhang = 0.5;

    /// <summary>Chimneys and dormers rise no higher over the roof.</summary>
    private const double TallestFixture = 2.5;

    /// <summary>Hedges, fences and cars stand against walls, and are mostly lower than this.</summary>
    private const double ClutterHeight = 2;

    private readonly Site site;
    private readonly Patch[] faces;
    private readonly Point3[] roofs;
    private readonly SpatialSearch faceSearch;
    private readonly NeighbourSearch roofSearch;
    private readonly List<SpatialNeighbour> found = [];

    private Buildings(Site site, Patch[] faces)
    {
        (this.site, this.faces) = (site, faces);
        roofs = [.. faces.Where(face => !face.IsWall).Select(face => face.Position)];
        faceSearch = new SpatialSearch(Array.ConvertAll(faces, face => face.Position));
        roofSearch = new NeighbourSearch(Array.ConvertAll(roofs, roof => roof.Plan));
    }

    public static void Mark(Site site)
    {
        if (RoofFaces.Find(site) is { Length: > 0 } faces)
        {
            using var buildings = new Buildings(site, faces);
            buildings.Mark();
        }
    }

    public void Dispose()
    {
        faceSearch.Dispose();
        roofSearch.Dispose();
    }

    /// <summary>Returns for each sample a score from -1, for certainly something else, to 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float[] Spread(Vote[] votes, int[] links)
    {
        (float[] scores, float[] next) = (new float[votes.Length], new float[votes.Length]);
        for (int round = 0; round < Rounds; round++)
        {
            for (int index = 0; index < votes.Length; index++)
            {
                float sum = 0;
                foreach (int other in links.AsSpan(index * LinkCount, LinkCount))
                {
                    sum += scores[other];
                }

                (float pro, float contra) = votes[index];
                next[index] = (pro - contra + sum / LinkCount) / (pro + contra + 1);
            }

            (scores, next) = (next, scores);
        }

        return scores;
    }

    private void Mark()
    {
        var zone = new Zone(site.Bounds, roofs, ZoneWidth);
        List<int> points = site.Where(point => site.Heights[point] > LowestPart && zone.Holds(site.Positions[point]));
        var sample = new VoxelSample(site, points, VoxelSize);
        Patch?[] planes = Array.ConvertAll(sample.Positions, FaceAt);
        Vote[] votes = [.. sample.Points.Select((point, index) => VoteOf(point, planes[index]))];
        float[] scores = Spread(votes, sample.Links(LinkCount, LongestLink));
        for (int index = 0; index < points.Count; index++)
        {
            int own = sample.SampleOf[index];
            if (scores[own] > 0.01 || planes[own]?.OffsetOf(site.Positions[points[index]]) < RoofFaces.Tolerance)
            {
                site.Classes[points[index]] = PointClasses.Building;
            }
        }
    }

    /// <summary>Returns, of the face points next to a position, the one whose plane passes nearest.</summary>
    private Patch? FaceAt(Point3 position)
    {
        Patch? best = null;
        faceSearch.Find(position, 3, LongestLink * LongestLink, found);
        foreach ((int index, double squaredDistance) in found)
        {
            Patch face = faces[index];
            bool isNext = Math.Sqrt(squaredDistance) < 1.5 * face.Spacing;
            if (isNext && !(best?.OffsetOf(position) <= face.OffsetOf(position)))
            {
                best = face;
            }
        }

        return best;
    }

    /// <summary>The weights are beside a weight of 1 for all of a point's neighbours together.</summary>
    private Vote VoteOf(int point, Patch? plane)
    {
        Point3 position = site.Positions[point];
        Span<Neighbour> nearest = stackalloc Neighbour[8];
        nearest = nearest[..roofSearch.FindNearest(position.Plan, 2 * ZoneWidth, nearest)];
        double roofAbove = double.NegativeInfinity;
        foreach (Neighbour roof in nearest)
        {
            if (roof.SquaredDistance < Overhang * Overhang)
            {
                roofAbove = Math.Max(roofAbove, roofs[roof.Index].Z);
            }
        }

        bool isOnFace = plane?.OffsetOf(position) < RoofFaces.Tolerance / 2;
        bool isUnderRoof = position.Z < roofAbove - 2 * RoofFaces.Tolerance;
        bool isFarAbove = position.Z > Math.Max(roofAbove, roofs[nearest[0].Index].Z) + TallestFixture;
        double outside = Math.Max(0, Math.Sqrt(nearest[0].SquaredDistance) - Overhang);
        return new Vote(
            (isOnFace ? 0.5f : 0) + (isUnderRoof ? 0.3f : 0),
            0.2f * (float)outside + (isFarAbove ? 0.05f : 0) + (site.IsLast[point] ? 0 : 0.03f)
            + (site.Heights[point] < ClutterHeight ? 0.2f : 0));
    }

    private readonly record struct Vote(float Pro, float Contra);
}
