using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Geometry.Planar;
using NetTopologySuite.Densify;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Engine.Vectors;

/// <summary>Reads the parameters <c>area</c> and <c>extent</c>.</summary>
internal static class AreaOfInterest
{
    /// <param name="crs">The system of the data. It is asked for only if there is something to transform.</param>
    public static Area Of(Arguments arguments, Func<CoordinateSystem?> crs)
    {
        var outlines = new List<Shape>();
        if (arguments.Find(Common.Area) is { } source)
        {
            outlines.Add(Unite(new LayerFile(source, crs())));
        }

        if (arguments.Has(Common.Extent))
        {
            outlines.Add(OutlineOf(arguments.Get(Common.Extent), crs));
        }

        PolygonMask[] masks = [.. outlines.Select(outline => new PolygonMask(Shapes.RingsOf(outline)))];
        return new Area(masks, []) { Outlines = outlines };
    }

    /// <summary>Returns the area in longitude and latitude. The call must have an area or an extent.</summary>
    /// <param name="crs">The system of the data. It is asked for only if the area or the extent states none.</param>
    public static Shape InDegrees(Arguments arguments, Func<CoordinateSystem> crs)
    {
        List<Shape> outlines = [];
        void Add(Shape outline, CoordinateSystem? own, string name) => outlines.Add(GeometryFixer.Fix(LayerFile
            .Transform([Densifier.Densify(outline, outline.Length / 256)], own ?? crs(), EarthPlace.Degrees, name)
            .Single()));

        if (arguments.Find(Common.Area) is { } source)
        {
            var layer = new LayerFile(source, null);
            Add(Unite(layer), layer.Crs, source);
        }

        if (arguments.Has(Common.Extent) && arguments.Get(Common.Extent) is var extent)
        {
            CoordinateSystem? own = extent.Crs is null ? null : CrsText.Parse(Common.Extent, extent.Crs);
            Add(Shapes.PolygonOf(extent.Box.Corners), own, "extent");
        }

        return outlines.Aggregate((all, next) => OverlayNGRobust.Overlay(all, next, SpatialFunction.Intersection));
    }

    private static Shape Unite(LayerFile layer)
    {
        Shape[] polygons =
            [.. layer.Read().SelectMany(row => Shapes.PolygonsOf(row.Shape)).Select(part => GeometryFixer.Fix(part))];
        return polygons.Length > 0 && OverlayNGRobust.Union(polygons) is { Area: > 0 } union
            ? union
            : throw new JobException($"{layer.Source} holds no polygon to use as area; choose or select some.");
    }

    private static Shape OutlineOf(Extent extent, Func<CoordinateSystem?> crs)
    {
        if (extent.Crs is null)
        {
            return Shapes.PolygonOf(extent.Box.Corners);
        }

        // Straight edges bend in another system.
        CoordinateSystem own = CrsText.Parse(Common.Extent, extent.Crs);
        Shape outline = Shapes.PolygonOf(extent.Box.Corners);
        outline = crs()?.HasSamePlane(own) == false ? Densifier.Densify(outline, outline.Length / 256) : outline;
        return LayerFile.Transform([outline], own, crs(), "extent").Single();
    }
}
