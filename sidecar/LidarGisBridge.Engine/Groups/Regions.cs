using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Engine.Groups;

/// <summary>
/// The polygons of a layer, or discs around its points. Each is a group, keyed by its place in the layer.
/// </summary>
internal sealed class Regions : Grouping
{
    /// <summary>
    /// Points this near to each other in a file are near on the ground too, so few regions need testing.
    /// </summary>
    private const int RunLength = 512;

    private readonly string source;
    private readonly BoxIndex<Region> index;

    /// <param name="radius">Required with points, and unused with polygons.</param>
    public Regions(LayerFile layer, double? radius)
        : this(layer.Source, layer.Fields, [.. layer.Read()], radius)
    {
    }

    /// <summary>Makes the regions of one polygon without fields.</summary>
    public Regions(IReadOnlyList<Point2> corners)
        : this("", [], [(Shapes.PolygonOf(corners), [])], null)
    {
    }

    private Regions(string source, IReadOnlyList<Field> fields, (Shape Shape, object?[] Values)[] rows, double? radius)
    {
        (this.source, Fields, Rows) = (source, fields, rows);
        Region[] regions = [.. rows.SelectMany((row, number) => PartsOf(row.Shape, radius, source)
            .Select(part => part with { Number = number }))];
        index = new BoxIndex<Region>(regions, region => region.Bounds);
        Boxes = regions.ToDictionary(region => region.Number, region => region.ExactBounds);
        Bounds = Box.Around(regions.Select(region => region.Bounds));
    }

    /// <summary>The box of each feature that has a geometry, by its place in the layer.</summary>
    public IReadOnlyDictionary<int, Box> Boxes { get; }

    public IReadOnlyList<Field> Fields { get; }

    public IReadOnlyList<(Shape Shape, object?[] Values)> Rows { get; }

    public Box Bounds { get; }

    /// <summary>Throws if there is no region, for an algorithm that has no result without one.</summary>
    public void RequireAny()
    {
        if (Boxes.Count == 0)
        {
            throw new JobException($"{source} has no feature with a geometry; give a layer that has some.");
        }
    }

    public override bool Wants(Box box) => index.Query(box).Count > 0;

    public override void Assign(PointSet points, Membership members) =>
        Find(points, (position, number) => members.Add(position, new SortKey(number)));

    /// <summary>
    /// Reports each point with each region that holds it. One point's regions come in the order of the layer.
    /// </summary>
    public void Find(PointSet points, Action<int, int> report)
    {
        Span<double> x = stackalloc double[RunLength];
        Span<double> y = stackalloc double[RunLength];
        for (int first = 0; first < points.Count; first += RunLength)
        {
            int length = Math.Min(RunLength, points.Count - first);
            ColumnRange across = ColumnRange.Of(points.Columns.X.Slice(first, length));
            ColumnRange along = ColumnRange.Of(points.Columns.Y.Slice(first, length));
            List<Region> near = index.Query(points.Lattice.BoundsOf(across, along, default).ToBox());
            points.Read("X", first, x[..(near.Count > 0 ? length : 0)]);
            points.Read("Y", first, y[..(near.Count > 0 ? length : 0)]);
            foreach (Region region in near)
            {
                region.Find(x[..length], y, first, report);
            }
        }
    }

    private static Region[] PartsOf(Shape shape, double? radius, string source)
    {
        if (shape.IsEmpty)
        {
            return [];
        }

        if (Shapes.PolygonsOf(shape).ToArray() is [_, ..] polygons)
        {
            // Parts that overlap would cancel each other in one mask.
            PolygonMask[] masks = [.. polygons.Select(polygon => new PolygonMask(Shapes.RingsOf(polygon)))];
            return [new Region(Box.Around(masks.Select(mask => mask.Bounds)), masks, default)];
        }

        if (shape.NumPoints != 1 || radius is null)
        {
            throw new UsageException(shape.NumPoints == 1
                ? $"{source} holds points; give polygons, or a radius where the algorithm takes one."
                : $"{source} holds a {shape.GeometryType}; give polygons or single points.");
        }

        var disc = new Circle(new Point2(shape.Coordinate.X, shape.Coordinate.Y), radius.Value);
        return [new Region(disc.Bounds, [], disc)];
    }

    private sealed record Region(Box Bounds, PolygonMask[] Polygons, Circle Disc)
    {
        public int Number { get; init; }

        /// <summary>The bounds without the margin that a circle's have against rounding.</summary>
        public Box ExactBounds => Polygons.Length > 0 ? Bounds : Box.Around(Disc.Center).Expand(Disc.Radius);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Find(ReadOnlySpan<double> x, ReadOnlySpan<double> y, int first, Action<int, int> report)
        {
            (double west, double south, double east, double north) = Bounds;
            for (int index = 0; index < x.Length; index++)
            {
                if (west <= x[index] & x[index] <= east & south <= y[index] & y[index] <= north
                    && Holds(x[index], y[index]))
                {
                    report(first + index, Number);
                }
            }
        }

        private bool Holds(double x, double y)
        {
            foreach (PolygonMask polygon in Polygons)
            {
                if (polygon.Contains(x, y))
                {
                    return true;
                }
            }

            return Polygons.Length == 0 && Disc.Center.SquaredDistanceTo(new Point2(x, y)) <= Disc.Radius * Disc.Radius;
        }
    }
}
