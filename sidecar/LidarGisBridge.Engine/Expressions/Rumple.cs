using System.Runtime.InteropServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.Geometry.Triangulation;

namespace LidarGisBridge.Engine.Expressions;

/// <summary>
/// The area of the Delaunay surface over that of its plan. Of points in one place the highest counts.
/// </summary>
/// <remarks>
/// Many points are triangulated in strips from west to east (Isenburg et al. 2006). A triangle is final once its circle
/// ends before the points that are still to come, and only the corners of the others go on to the next strip.
/// </remarks>
internal sealed class Rumple(int pointsInStrip = 200_000) : Accumulator
{
    private const int MostPoints = 5_000_000;
    private const int FewestPoints = 4;

    private readonly List<Point3[]> slices = [];
    private int count;
    private (double Surface, double Plan) areas;

    public override void Begin(ReadOnlySpan<Register> arguments)
    {
        slices.Clear();
        (count, areas) = (0, default);
    }

    public override void Add(ReadOnlySpan<Register> arguments)
    {
        var slice = new Point3[arguments[0].Length];
        for (int index = 0; index < slice.Length; index++)
        {
            slice[index] =
                new Point3(arguments[0].Values[index], arguments[1].Values[index], arguments[2].Values[index]);
        }

        slices.Add(slice);
        count += slice.Length;
        if (count > MostPoints)
        {
            throw new JobException(
                $"The function rumple_index takes at most {MostPoints:N0} points; run the algorithm of that name "
                + "instead.");
        }
    }

    public override double End()
    {
        IEnumerable<Point3> all = slices.SelectMany(slice => slice);
        if (count < FewestPoints || !all.All(point => double.IsFinite(point.X + point.Y)))
        {
            return double.NaN;
        }

        Quantise(Box.Around(all.Select(point => Box.Around(point.Plan))));
        (List<Point3> open, double west) = ([], double.NegativeInfinity);
        foreach (double east in StripEdges())
        {
            open.AddRange(all.Where(point => point.X > west && point.X < east));
            (open, west) = (AddFinalTriangles(open, west, east), east);
        }

        slices.Clear();
        return areas.Surface / areas.Plan;
    }

    /// <summary>
    /// Turns positions into whole steps. A power of ten gives back the lattice that they were stored on.
    /// </summary>
    private void Quantise(Box bounds)
    {
        double step = Math.Pow(10, Math.Max(-6, Math.Ceiling(Math.Log10(Math.Max(bounds.Width, bounds.Height))) - 9));
        foreach (Point3[] slice in slices)
        {
            foreach (ref Point3 point in slice.AsSpan())
            {
                point = new Point3(
                    Math.Round((point.X - bounds.MinX) / step),
                    Math.Round((point.Y - bounds.MinY) / step),
                    point.Z / step);
            }
        }
    }

    /// <summary>The edges lie between whole steps, and divide a sample of the points evenly.</summary>
    private IEnumerable<double> StripEdges()
    {
        const int SamplesInStrip = 100;
        int stride = Math.Max(1, pointsInStrip / SamplesInStrip);
        return (count <= pointsInStrip ? [] : slices).SelectMany(slice => slice)
            .Where((_, index) => index % stride == 0)
            .Select(point => point.X + 0.5)
            .Order()
            .Where((_, rank) => rank > 0 && rank % (pointsInStrip / stride) == 0)
            .Distinct()
            .Append(double.PositiveInfinity);
    }

    /// <summary>
    /// Adds the triangles whose circles end within a strip, and returns the points that are still open.
    /// </summary>
    private List<Point3> AddFinalTriangles(List<Point3> points, double west, double east)
    {
        using var mesh = new Delaunay();
        using PooledArray<double> heights = Triangulate(CollectionsMarshal.AsSpan(points), mesh);
        bool[] isOpen = new bool[mesh.VertexCount];
        bool hasTriangles = false;
        ReadOnlySpan<Point2> at = mesh.Vertices;
        for (int triangle = 0; triangle < mesh.TriangleCount; triangle++)
        {
            bool isOuter = mesh.IsOuter(triangle);
            (int a, int b, int c) = isOuter ? mesh.CornersOf(triangle) : mesh.FromLeastCorner(triangle);
            double end = isOuter ? east : Math.Min(Circle.Through(at[a], at[b], at[c]).Bounds.MaxX, double.MaxValue);
            hasTriangles |= !isOuter;
            if (end >= east)
            {
                Array.ForEach([a, b, c], corner => MarkOpen(isOpen, corner));
            }
            else if (!(end < west))
            {
                Point3 normal = Point3.Normal(new(at[a], heights[a]), new(at[b], heights[b]), new(at[c], heights[c]));
                areas = (areas.Surface + normal.Length, areas.Plan + normal.Z);
            }
        }

        return !hasTriangles ? points : [.. Enumerable.Range(0, isOpen.Length).Where(vertex => isOpen[vertex])
            .Select(vertex => new Point3(mesh.Vertices[vertex], heights[vertex]))];
    }

    private static void MarkOpen(bool[] isOpen, int corner)
    {
        if (corner != Delaunay.Infinity)
        {
            isOpen[corner] = true;
        }
    }

    /// <summary>Returns the height of each vertex.</summary>
    private static PooledArray<double> Triangulate(ReadOnlySpan<Point3> points, Delaunay mesh)
    {
        using var places = new PooledArray<Point2>(points.Length);
        using var vertices = new PooledArray<int>(points.Length);
        for (int index = 0; index < points.Length; index++)
        {
            places[index] = points[index].Plan;
        }

        mesh.Add(places.Span, vertices.Span);
        var heights = new PooledArray<double>(points.Length);
        heights.Span.Fill(double.NegativeInfinity);
        for (int index = 0; index < points.Length; index++)
        {
            heights[vertices[index]] = Math.Max(heights[vertices[index]], points[index].Z);
        }

        return heights;
    }
}
