using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Declarations;
using LidarGisBridge.Engine.Stages.Sources;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using NetTopologySuite.Densify;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.OverlayNG;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Engine.Planning;

/// <summary>
/// Where results are wanted: inside both the user's area and extent, and not where a file is damaged.
/// </summary>
internal sealed class Area(IReadOnlyList<PolygonMask> masks, IReadOnlyList<Box> holes)
{
    public static Area Everywhere { get; } = new([], []);

    public Box Bounds { get; } = masks.Aggregate(Box.Everything, (all, mask) => all.Intersect(mask.Bounds));

    public bool IsRestricted => masks.Count > 0;

    /// <param name="crs">That of the data. It is asked for only if there is something to transform.</param>
    public static Area Of(Arguments arguments, Func<CoordinateSystem?> crs)
    {
        var masks = new List<PolygonMask>();
        if (arguments.Find(Common.Area) is { } source)
        {
            masks.Add(new PolygonMask(Shapes.RingsOf(Unite(new LayerFile(source, crs())))));
        }

        if (arguments.Has(Common.Extent))
        {
            masks.Add(MaskOf(arguments.Get(Common.Extent), crs));
        }

        return new Area(masks, []);
    }

    public Area Without(IEnumerable<Box> missing) => new(masks, [.. holes, .. missing]);

    public bool Contains(Point2 point)
    {
        for (int index = 0; index < masks.Count; index++)
        {
            if (!masks[index].Contains(point.X, point.Y))
            {
                return false;
            }
        }

        return holes.Count == 0 || !holes.Any(hole => hole.Contains(point.X, point.Y));
    }

    public bool Intersects(Box box) => !box.IsEmpty && masks.All(mask => mask.Intersects(box));

    public bool Covers(Box box) => masks.All(mask => mask.Covers(box)) && !holes.Any(box.Intersects);

    /// <summary>The points inside, as a new set that may share columns with these.</summary>
    public PointSet Select(PointSet points)
    {
        if (masks.Count == 0 || points.Count == 0)
        {
            return points.Share();
        }

        using var positions = new PooledArray<int>(points.Count);
        return points.Select(positions.Span[..Find(points, positions.Span)]);
    }

    /// <summary>Lists the points inside. Points of sound files count even where a damaged file overlaps them.</summary>
    public int Find(PointSet points, Span<int> positions)
    {
        Box bounds = points.Bounds;
        var crossing = new Area([.. masks.Where(mask => !mask.Covers(bounds))], []);
        int candidates = Intersects(bounds) ? points.Count : 0;
        int count = 0;
        for (int index = 0; index < candidates; index++)
        {
            positions[count] = index;
            count += !crossing.IsRestricted || crossing.Contains(points.PositionOf(index)) ? 1 : 0;
        }

        return count;
    }

    /// <summary>Empties the cells whose centre is outside.</summary>
    public void Mask(Raster raster, Grid grid)
    {
        if (Covers(grid.BoxOf(raster.Window)))
        {
            return;
        }

        CellWindow window = raster.Window;
        for (int index = 0; index < window.CellCount; index++)
        {
            bool inside =
                Contains(grid.CenterOf(window.Column + index % raster.Width, window.Row + index / raster.Width));
            for (int band = 0; band < raster.BandCount && !inside; band++)
            {
                raster.Band(band)[index] = double.NaN;
            }
        }
    }

    private static Shape Unite(LayerFile layer)
    {
        Shape[] polygons =
            [.. layer.Read().SelectMany(row => Shapes.PolygonsOf(row.Shape)).Select(part => GeometryFixer.Fix(part))];
        return polygons.Length > 0 && OverlayNGRobust.Union(polygons) is { Area: > 0 } union
            ? union
            : throw new JobException($"{layer.Source} holds no polygon to use as area; choose or select some.");
    }

    private static PolygonMask MaskOf(Extent extent, Func<CoordinateSystem?> crs)
    {
        if (extent.Crs is null)
        {
            return new PolygonMask([extent.Box.Corners]);
        }

        // Straight edges bend in another system.
        CoordinateSystem own = Catalog.CrsText.Parse(Common.Extent, extent.Crs);
        Shape outline = Shapes.PolygonOf(extent.Box.Corners);
        outline = crs()?.HasSamePlane(own) == false ? Densifier.Densify(outline, outline.Length / 256) : outline;
        return new PolygonMask(Shapes.RingsOf(LayerFile.Transform([outline], own, crs(), "extent").Single()));
    }
}
