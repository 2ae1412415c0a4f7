using LidarGisBridge.Geometry.Search;
using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.Polygonize;

namespace LidarGisBridge.Algorithms.Stands.Delineation;

/// <summary>The polygons that lines enclose. They are valid, and share their edges exactly.</summary>
internal static class Faces
{
    public static IEnumerable<Polygon> Between(IEnumerable<LineString> lines)
    {
        var polygonizer = new Polygonizer();
        NetTopologySuite.Geometries.Geometry all = new MultiLineString([.. lines.Where(line => line.Length > 0)]);
        polygonizer.Add(OverlayNGRobust.Union(all));
        return polygonizer.GetPolygons().Cast<Polygon>();
    }

    /// <summary>
    /// Joins each polygon that is too small to the neighbour with which it shares most border, but never across a
    /// boundary. One without such a neighbour stays as it is.
    /// </summary>
    public static IEnumerable<Polygon> JoinSmall(Polygon[] faces, double leastArea, Boundaries boundaries)
    {
        Dictionary<int, double>[] borders = BordersOf(faces, boundaries);
        double[] areas = [.. faces.Select(face => face.Area)];
        var sets = new DisjointSets(faces.Length);
        var small = new PriorityQueue<int, (double, int)>(areas.Select((area, face) => (face, (area, face))));
        while (small.TryDequeue(out int face, out (double Area, int) queued) && queued.Area < leastArea)
        {
            var neighbours = borders[face].GroupBy(border => sets.Find(border.Key), border => border.Value)
                .Where(neighbour => neighbour.Key != face)
                .MaxBy(neighbour => neighbour.Sum());
            if (sets.Find(face) != face || areas[face] != queued.Area || neighbours is not { Key: var other })
            {
                continue;
            }

            sets.Join(face, other);
            (int kept, int gone) = (Math.Min(face, other), Math.Max(face, other));
            areas[kept] += areas[gone];
            foreach ((int neighbour, double length) in borders[gone])
            {
                borders[kept][neighbour] = borders[kept].GetValueOrDefault(neighbour) + length;
            }

            small.Enqueue(kept, (areas[kept], kept));
        }

        return Enumerable.Range(0, faces.Length).GroupBy(sets.Find, face => faces[face]).SelectMany(parts =>
            parts.Count() == 1 ? parts : Shapes.PolygonsOf(CoverageUnion.Union(new MultiPolygon([.. parts]))));
    }

    /// <summary>Returns for each polygon the length of border that it may give up to each neighbour.</summary>
    private static Dictionary<int, double>[] BordersOf(Polygon[] faces, Boundaries boundaries)
    {
        Dictionary<int, double>[] borders = [.. faces.Select(_ => new Dictionary<int, double>())];
        var unpaired = new Dictionary<(double, double, double, double), int>();
        foreach ((int face, Polygon polygon) in faces.Index())
        {
            foreach (var (from, to) in Shapes.RingsOf(polygon).SelectMany(ring => ring.Zip(ring.Skip(1))))
            {
                var edge = new LineSegment(from.X, from.Y, to.X, to.Y);
                if (!unpaired.Remove((to.X, to.Y, from.X, from.Y), out int other))
                {
                    unpaired[(from.X, from.Y, to.X, to.Y)] = face;
                }
                else if (!boundaries.RunAlong(edge))
                {
                    borders[face][other] = borders[other][face] = borders[face].GetValueOrDefault(other) + edge.Length;
                }
            }
        }

        return borders;
    }
}
