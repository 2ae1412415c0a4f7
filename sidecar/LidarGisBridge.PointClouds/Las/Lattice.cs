using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>What the stored integers of coordinates and scan angles stand for.</summary>
/// <param name="AngleStep">Degrees per step of the scan angle.</param>
internal sealed record Lattice(Axis X, Axis Y, Axis Z, double AngleStep = 1)
{
    public static Lattice Of(LasHeader header) =>
        new(header.X, header.Y, header.Z, header.Layout.IsExtended ? PointLayout.ExtendedAngleStep : 1);

    public Axis AxisOf(PointFields field) => field switch
    {
        PointFields.X => X,
        PointFields.Y => Y,
        PointFields.Z => Z,
        PointFields.ScanAngle => new Axis(AngleStep, 0),
        _ => new Axis(1, 0),
    };

    public Bounds BoundsOf(ColumnRange x, ColumnRange y, ColumnRange z) => new(
        X.ToCoordinate(x.Min),
        Y.ToCoordinate(y.Min),
        Z.ToCoordinate(z.Min),
        X.ToCoordinate(x.Max),
        Y.ToCoordinate(y.Max),
        Z.ToCoordinate(z.Max));

    /// <summary>
    /// Restates the chosen columns on another lattice. False when a coordinate does not fit in 32 bits.
    /// </summary>
    public bool TryConvert(PointColumns points, Lattice target, PointFields fields = PointFields.Stored)
    {
        bool fits = true;
        foreach (PointFields field in PointColumns.Each(
            points.Fields & fields & (PointFields.XYZ | PointFields.ScanAngle)))
        {
            if (AxisOf(field) == target.AxisOf(field))
            {
                continue;
            }

            points.Detach(field);
            if (field != PointFields.ScanAngle)
            {
                fits &= AxisOf(field).TryConvert(points.Column<int>(field), target.AxisOf(field));
                continue;
            }

            foreach (ref short angle in points.ScanAngle)
            {
                angle = (short)Math.Round(angle * AngleStep / target.AngleStep, MidpointRounding.AwayFromZero);
            }
        }

        return fits;
    }
}
