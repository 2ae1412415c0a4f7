using System.Globalization;

namespace LidarGisBridge.Algorithms.Inventory.Report;

/// <summary>
/// Numbers as the report writes them: metric whatever the survey's units, and no finer than they are known.
/// </summary>
internal sealed class ClientUnits(Step step)
{
    private const string Missing = "–";

    /// <summary>The metres in a horizontal unit of the data.</summary>
    public double Length { get; } = step.UnitLength(Unit.Length);

    /// <summary>The metres in a vertical unit of the data.</summary>
    public double Height { get; } = step.UnitLength(Unit.Height);

    public static string Number(double value, int decimals, string? unit = null) => double.IsFinite(value)
        ? $"{(Math.Round(value, decimals) + 0).ToString($"N{decimals}", CultureInfo.InvariantCulture)} {unit}".TrimEnd()
        : Missing;

    public static string Percent(double share) => Number(100 * share, 0, "%");

    /// <summary>Returns the decimals that give a usual value three digits.</summary>
    public static int DecimalsFor(double usual) =>
        (int)Math.Clamp(2 - Math.Floor(Math.Log10(Math.Abs(usual) is > 0 and var size ? size : 1)), 0, 6);

    public static string Hectares(double area, string? unit = "ha") =>
        Number(area, area < 10 ? 2 : area < 1000 ? 1 : 0, unit);

    public string HeightText(double height, string? unit = "m") => Number(height * Height, 1, unit);

    public string LengthText(double length) => $"{length * Length:0.##} m";
}
