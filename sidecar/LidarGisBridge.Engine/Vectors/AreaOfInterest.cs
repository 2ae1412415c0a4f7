using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Geometry.Planar;
using NetTopologySuite.Densify;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.OverlayNG;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Engine.Vectors;

/// <summary>Reads the parameters <c>area</c> and <c>extent</c>.</summary>
internal static class AreaOfInterest
{
    /// <param name="crs">The system of the data. It is asked for only if there is something to transform.</param>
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
        CoordinateSystem own = CrsText.Parse(Common.Extent, extent.Crs);
        Shape outline = Shapes.PolygonOf(extent.Box.Corners);
        outline = crs()?.HasSamePlane(own) == false ? Densifier.Densify(outline, outline.Length / 256) : outline;
        return new PolygonMask(Shapes.RingsOf(LayerFile.Transform([outline], own, crs(), "extent").Single()));
    }
}
