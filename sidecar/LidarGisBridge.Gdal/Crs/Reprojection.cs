using System.Collections.Concurrent;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Crs;

/// <summary>
/// Takes points from one system to another, on any number of threads. Heights are converted to the target's vertical
/// part, and stay as they are if it has none. No geoid is needed unless the vertical datum changes.
/// </summary>
internal sealed class Reprojection : IDisposable
{
    private readonly ConcurrentBag<Transformation> idle = [];
    private readonly CoordinateSystem from;
    private readonly CoordinateSystem to;
    private readonly bool shiftsHeights;
    private readonly bool needsProj;
    private readonly double heightFactor;

    /// <param name="x">With <paramref name="y"/>, a place in the data, at which the way is chosen.</param>
    public Reprojection(CoordinateSystem source, CoordinateSystem target, double x, double y)
    {
        Source = source;
        Target = target.Vertical is null ? target.WithHeights(HeightsKept(source, target)) : target;
        bool areEllipsoidal = source.Heights.IsEllipsoidal && target.Heights.IsEllipsoidal;
        needsProj = source.HasOtherDatum(target) || !source.HasSamePlane(target);
        shiftsHeights = needsProj && (areEllipsoidal || source.HasOtherDatum(target));
        heightFactor = source.Heights.UnitLength / Target.Heights.UnitLength;
        (from, to) = shiftsHeights ? (source, target) : (source.Plane, target.Plane);
        if (needsProj && EarthPlace.Of(source, x, y) is { } place
            && !Transformation.TryOne(from, to, ref x, ref y, allowsBallpark: false))
        {
            IsBallpark = true;
            MissingGrid = Proj.FindMissingGrid(from.Wkt, to.Wkt, place.Longitude, place.Latitude);
        }
    }

    public CoordinateSystem Source { get; }

    /// <summary>The system of the results. It states the unit and datum of heights that stay as they are.</summary>
    public CoordinateSystem Target { get; }

    /// <summary>Whether PROJ can only take a datum shift as none, which may be wrong by many metres.</summary>
    public bool IsBallpark { get; }

    /// <summary>The file of a grid with which PROJ would know that shift, if there is such a grid.</summary>
    public string? MissingGrid { get; }

    /// <summary>Transforms in place. It returns false when a point lies outside a system or a grid.</summary>
    public bool TryApply(Span<double> x, Span<double> y, Span<double> z)
    {
        bool succeeded = true;
        if (needsProj)
        {
            Transformation way = idle.TryTake(out Transformation? free) ? free : new(from, to, IsBallpark);
            succeeded = way.TryApply(x, y, shiftsHeights && !IsBallpark ? z : new double[z.Length]);
            idle.Add(way);
        }

        for (int index = 0; index < z.Length && (IsBallpark || !shiftsHeights); index++)
        {
            z[index] *= heightFactor;
        }

        return succeeded;
    }

    public void Dispose() => idle.ToList().ForEach(way => way.Dispose());

    /// <summary>Heights above one ellipsoid are not those above another, so only their unit can be stated.</summary>
    private static VerticalPart HeightsKept(CoordinateSystem source, CoordinateSystem target) =>
        source.Heights.IsEllipsoidal && Math.Abs(source.SemiMajorAxis - target.SemiMajorAxis) > 1
            ? new VerticalPart(null, source.Heights.UnitLength)
            : source.Heights;
}
