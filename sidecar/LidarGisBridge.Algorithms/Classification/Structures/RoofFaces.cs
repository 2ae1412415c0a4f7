using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>
/// Finds the faces of buildings. Smooth patches that continue one another make a face (Rabbani et al. 2006), and faces
/// that touch are judged together as one roof. Foliage is smooth only by chance, so its faces stay small.
/// </summary>
internal static class RoofFaces
{
    /// <summary>How far from its plane a point of a face may lie, as on tiles or between flight lines.</summary>
    public const double Tolerance = 0.15;

    /// <summary>The cosine of the greatest angle between patches of one face, 16 degrees.</summary>
    private const double LeastCosine = 0.96;

    /// <summary>Foliage often gives a face with this much evidence, and seldom one with more.</summary>
    private const double ChanceEvidence = 4.5;

    /// <summary>What the faces of a roof must have beyond that.</summary>
    private const double RoofEvidence = 10;

    /// <summary>Road vehicles and clipped hedges are narrower.</summary>
    private const double NarrowestRoof = 2.5;
    private const double TallestVehicle = 4.5;

    /// <summary>Above them it need only be wider than a branch. The survey's edge can cut a roof to this.</summary>
    private const double NarrowestHighRoof = 1.2;

    /// <summary>A roof leaves room to stand.</summary>
    private const double LowestRoof = 2.2;
    private const double LowestFace = 2;

    /// <summary>A face this near to a roof, in plan, is a wall, a porch or a dormer of it.</summary>
    private const double AnnexDistance = 1.5;

    private const int GrowthSteps = 3;

    /// <summary>Returns a patch for each sampled point of a face, with the plane of that face.</summary>
    public static Patch[] Find(Site site)
    {
        var patches = new SurfacePatches(site);
        Face[] faces =
            [.. FacesOf(patches).Where(face => face.Evidence >= ChanceEvidence && face.Height >= LowestFace)];
        IEnumerable<Point3> roofs = Touching(patches, Array.FindAll(faces, face => face.CanBeRoof))
            .Where(roof => IsRoof(patches, roof))
            .SelectMany(roof => roof.SelectMany(face => face.Seeds))
            .Select(seed => patches[seed].Position);
        var near = new Zone(site.Bounds, roofs, AnnexDistance);
        return Grow(patches, [.. faces
            .Where(face => face.Seeds.Any(seed => near.Holds(patches[seed].Position)))
            .SelectMany(face => face.Seeds)]);
    }

    private static IEnumerable<Face> FacesOf(SurfacePatches patches)
    {
        int[] smooth = [.. Enumerable.Range(0, patches.Count).Where(index => patches[index].IsSmooth)];
        var sets = new DisjointSets(patches.Count);
        foreach (int index in smooth)
        {
            foreach (int other in patches.NeighboursOf(index))
            {
                if (patches[other].IsSmooth && Math.Abs(patches[index].Normal.Dot(patches[other].Normal)) > LeastCosine)
                {
                    sets.Join(index, other);
                }
            }
        }

        return smooth.GroupBy(sets.Find)
            .Where(seeds => seeds.Count() > 1)
            .Select(seeds => new Face(patches, [.. seeds]));
    }

    /// <summary>Groups the faces that share a point or have neighbouring points, as at a ridge.</summary>
    private static IEnumerable<Face[]> Touching(SurfacePatches patches, Face[] faces)
    {
        var sets = new DisjointSets(faces.Length);
        var owners = new Dictionary<int, int>();
        for (int face = 0; face < faces.Length; face++)
        {
            foreach (int index in faces[face].Members.SelectMany(member => patches.NeighboursOf(member)))
            {
                if (!owners.TryAdd(index, face))
                {
                    sets.Join(face, owners[index]);
                }
            }
        }

        return Enumerable.Range(0, faces.Length).GroupBy(sets.Find, face => faces[face]).Select(roof => roof.ToArray());
    }

    private static bool IsRoof(SurfacePatches patches, Face[] faces) =>
        Remnants.WidthOf(faces.SelectMany(face => face.Members).Select(index => patches[index].Position))
            >= (faces.Min(face => face.Height) > TallestVehicle ? NarrowestHighRoof : NarrowestRoof)
        && faces.Sum(face => face.Evidence - ChanceEvidence) >= RoofEvidence
        && faces.Max(face => face.Height) >= LowestRoof;

    /// <summary>
    /// Carries each plane on to the points that lie on it but whose own patches are rough: at ridges and eaves, and
    /// under trees.
    /// </summary>
    private static Patch[] Grow(SurfacePatches patches, int[] seeds)
    {
        Dictionary<int, int> seedOf = seeds.ToDictionary(seed => seed);
        IEnumerable<int> front = seeds;
        for (int step = 0; step < GrowthSteps; step++)
        {
            var offers = new Dictionary<int, (double Offset, int Seed)>();
            foreach (int index in front)
            {
                foreach (int other in patches.NeighboursOf(index))
                {
                    (double, int) offer = (patches[seedOf[index]].OffsetOf(patches[other].Position), seedOf[index]);
                    if (!seedOf.ContainsKey(other)
                        && offer.CompareTo(offers.GetValueOrDefault(other, (Tolerance, 0))) < 0)
                    {
                        offers[other] = offer;
                    }
                }
            }

            foreach ((int index, (_, int seed)) in offers)
            {
                seedOf[index] = seed;
            }

            // A roof ends where pulses get past it. Its plane must not run on through the tree beside it.
            front = offers.Keys.Where(index => patches[seedOf[index]].IsWall || patches.IsOpaque(index));
        }

        return [.. seedOf.Keys.Order()
            .Select(index => patches[seedOf[index]] with { Position = patches[index].Position })];
    }

    /// <param name="seeds">Its smooth patches.</param>
    private sealed class Face(SurfacePatches patches, int[] seeds)
    {
        public int[] Seeds => seeds;

        /// <summary>The patches whose points its seeds were fitted to.</summary>
        public int[] Members => field ??= [.. seeds.SelectMany(seed => patches.NeighboursOf(seed)).Distinct()];

        /// <summary>Each seed counts by the logarithm of how much smoother it is than foliage.</summary>
        public double Evidence { get; } = seeds.Sum(seed => -Math.Log(patches[seed].Roughness));

        public double Height => seeds.Average(patches.HeightOf);

        public bool CanBeRoof => seeds.Average(seed => patches[seed].Normal.Z) >= Patch.SteepestRoof
            && Members.Count(patches.IsOpaque) >= Members.Length / 2.0;
    }
}
