namespace LidarGisBridge.Algorithms.Pictures.Drawing;

/// <summary>The words on axes and in titles.</summary>
internal static class Captions
{
    public static string UnitOf(Step step, Unit unit) => step.UnitLength(unit) == 1 ? "m" : "ft";

    /// <summary>An attribute or expression, with its unit where that is known.</summary>
    public static string Of(Step step, string attribute) => attribute switch
    {
        "X" or "Y" => $"{attribute} ({UnitOf(step, Unit.Length)})",
        "Z" or "Zref" or "Zraw" => $"{attribute} ({UnitOf(step, Unit.Height)})",
        "ScanAngle" or "ScanAngleRank" => $"{attribute} (degrees)",
        "gpstime" => $"{attribute} (s)",
        _ => attribute,
    };
}
