using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Values;

/// <summary>
/// Where results are wanted: inside both the user's area and extent, and not where a file is damaged.
/// </summary>
internal sealed class Area(IReadOnlyList<PolygonMask> masks, IReadOnlyList<Box> holes)
{
    public static Area Everywhere { get; } = new([], []);

    public Box Bounds { get; } = masks.Aggregate(Box.Everything, (all, mask) => all.Intersect(mask.Bounds));

    public bool IsRestricted => masks.Count > 0;

    /// <summary>The polygons of the user's area and of the extent, for results that are cut along them.</summary>
    public IReadOnlyList<NetTopologySuite.Geometries.Geometry> Outlines { get; init; } = [];

    public Area Without(IEnumerable<Box> missing) => new(masks, [.. holes, .. missing]) { Outlines = Outlines };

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

    /// <summary>Returns the points inside, as a new set that may share columns with these.</summary>
    public PointSet Select(PointSet points)
    {
        if (masks.Count == 0 || points.Count == 0)
        {
            return points.View();
        }

        using var positions = new PooledArray<int>(points.Count);
        return points.Select(positions.Span[..Find(points, positions.Span)]);
    }

    /// <summary>Lists the points inside. Points of sound files count even where a damaged file overlaps them.</summary>
    public int Find(PointSet points, Span<int> positions)
    {
        Box bounds = points.Bounds;
        if (!Intersects(bounds))
        {
            return 0;
        }

        double step = Math.Max(points.Lattice.X.Scale, points.Lattice.Y.Scale);
        int count = points.FindIn(Bounds.Expand(step), positions);
        foreach (PolygonMask mask in masks.Where(mask => !mask.Covers(bounds)))
        {
            // Of a rectangle, such as an extent, only the points along the edges need the exact test.
            Box inner = mask.Bounds.Expand(-step);
            count = KeepInside(mask, mask.Covers(inner) ? inner : Box.Empty, points, positions[..count]);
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int KeepInside(PolygonMask mask, Box covered, PointSet points, Span<int> positions)
    {
        ReadOnlySpan<int> x = points.Columns.X;
        ReadOnlySpan<int> y = points.Columns.Y;
        (Axis east, Axis north, int count) = (points.Lattice.X, points.Lattice.Y, 0);
        foreach (int index in positions)
        {
            (double ownX, double ownY) = (east.ToCoordinate(x[index]), north.ToCoordinate(y[index]));
            positions[count] = index;
            count += covered.Contains(ownX, ownY) || mask.Contains(ownX, ownY) ? 1 : 0;
        }

        return count;
    }
}
