using LidarGisBridge.Gdal.Crs;

namespace LidarGisBridge.Engine.Values;

/// <summary>The coordinate system and units of some data. Asking for the system can load GDAL, which is slow.</summary>
internal abstract class DataCrs
{
    public static DataCrs Unknown { get; } = Of(null);

    /// <summary>The system. It is null when the data states none that can be interpreted.</summary>
    public abstract CoordinateSystem? System { get; }

    /// <summary>The metres in one horizontal unit, or 1 when that is unknown.</summary>
    public virtual double UnitLength => System is { IsProjected: true } system ? system.UnitLength : 1;

    /// <summary>The metres in one unit of Z, which is the horizontal unit unless the data says otherwise.</summary>
    public virtual double VerticalUnitLength => System?.VerticalUnitLength ?? UnitLength;

    public static DataCrs Of(CoordinateSystem? system) => new Given(system);

    /// <summary>
    /// Returns the first that has a system, or else the first. GDAL is asked only if there is a choice.
    /// </summary>
    public static DataCrs FirstKnown(IEnumerable<DataCrs> candidates) =>
        candidates.Where(crs => crs != Unknown).Distinct().ToArray() switch
        {
            [] => Unknown,
            [var only] => only,
            var several => Array.Find(several, crs => crs.System is not null) ?? several[0],
        };

    private sealed class Given(CoordinateSystem? system) : DataCrs
    {
        public override CoordinateSystem? System => system;
    }
}
