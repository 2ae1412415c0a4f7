using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.PointClouds.Text;

/// <summary>What the numbers of a column of text points are like, which decides how LAS can hold them.</summary>
internal sealed class ColumnValues
{
    private const int MostDecimals = 7;

    private double stepsPerUnit = 1;
    private int decimals;
    private bool hasGaps;

    public double Min { get; private set; } = double.PositiveInfinity;

    public double Max { get; private set; } = double.NegativeInfinity;

    public double Sum { get; private set; }

    public double Last { get; private set; }

    public bool HasNumbers => Min <= Max;

    /// <param name="value">NaN for a cell that is no number.</param>
    public void Add(double value)
    {
        if (double.IsNaN(value))
        {
            hasGaps = true;
            return;
        }

        (Min, Max, Sum, Last) = (Math.Min(Min, value), Math.Max(Max, value), Sum + value, value);
        while (decimals < MostDecimals && !IsWhole(value * stepsPerUnit))
        {
            (decimals, stepsPerUnit) = (decimals + 1, stepsPerUnit * 10);
        }
    }

    public bool Fits(StandardAttribute attribute) => !hasGaps && attribute.Field switch
    {
        PointFields.X or PointFields.Y or PointFields.Z or PointFields.GpsTime => true,
        PointFields.ScanAngle => Min >= -180 && Max <= 180,
        _ => decimals == 0 && Min >= 0 && Max < 1 << (attribute.Bits > 0 ? attribute.Bits : 16),
    };

    /// <summary>Whether only the point formats from 6 on have room for these values.</summary>
    public bool NeedsExtendedFormat(StandardAttribute attribute) => attribute switch
    {
        { Field: PointFields.Classification } => Max > 31,
        { Field: PointFields.Returns } => Max > 7,
        { Field: PointFields.ScanAngle } => decimals > 0 || Min < -90 || Max > 90,
        _ => attribute.Name is "ScannerChannel" or "Overlap_flag",
    };

    /// <summary>Returns the axis that keeps up to so many decimals, or null if the values are too far apart.</summary>
    public Axis? ToAxis(int mostDecimals)
    {
        double offset = HasNumbers ? Math.Floor(Min) : 0;
        return Enumerable.Range(0, Math.Clamp(decimals, 2, mostDecimals) + 1).Reverse()
            .Select(count => (Axis?)new Axis(1 / Math.Pow(10, count), offset))
            .FirstOrDefault(axis => axis!.Value.ToSteps(Max) < int.MaxValue - 1);
    }

    private static bool IsWhole(double value) => Math.Abs(value - Math.Round(value)) <= 1e-15 * Math.Abs(value);
}
