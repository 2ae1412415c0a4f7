using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Prepared;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Buffer;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>An area of interest with a margin around it, in longitude and latitude.</summary>
internal sealed class Vicinity
{
    /// <summary>A degree of latitude is nowhere shorter.</summary>
    private const double MetresPerDegree = 110_500;

    /// <summary>Catalogs round their outlines, and older ones ignore the metre or two between datums.</summary>
    private const double SlackInMetres = 2;

    private readonly IPreparedGeometry shape;

    /// <param name="margin">In metres.</param>
    public Vicinity(Shape area, double margin)
    {
        Envelope box = area.EnvelopeInternal;
        double latitude = Math.Min(Math.Max(Math.Abs(box.MinY), Math.Abs(box.MaxY)), 89);
        double squeeze = Math.Cos(double.DegreesToRadians(latitude));

        // A buffer reaches as far along both axes at once, so its corners must not be rounded.
        Shape widened = AffineTransformation.ScaleInstance(squeeze, 1).Transform(area).Buffer(
            (margin + SlackInMetres) / MetresPerDegree, new BufferParameters { JoinStyle = JoinStyle.Mitre });
        shape = PreparedGeometryFactory.Prepare(AffineTransformation.ScaleInstance(1 / squeeze, 1).Transform(widened));
    }

    /// <summary>Its box as a STAC API takes it.</summary>
    public string BoxText =>
        FormattableString.Invariant($"{Box.MinX:F7},{Box.MinY:F7},{Box.MaxX:F7},{Box.MaxY:F7}");

    private Envelope Box => shape.Geometry.EnvelopeInternal;

    /// <summary>An unknown outline, which is empty, may be anywhere.</summary>
    public bool Touches((double X, double Y)[] outline)
    {
        MultiPoint corners = GeometryFactory.Default.CreateMultiPointFromCoords(
            [.. outline.Select(corner => new Coordinate(corner.X, corner.Y))]);
        return corners.IsEmpty || (Box.Intersects(corners.EnvelopeInternal) && shape.Intersects(corners.ConvexHull()));
    }
}
