using System.Text.RegularExpressions;

namespace LidarGisBridge.Algorithms.Stands.Models;

/// <summary>The units in which field plots usually give a response.</summary>
internal static class ResponseUnits
{
    private static readonly (string Pattern, string Unit)[] Usual =
    [
        (@"(^|_)(ac|acre|ft\d?|bf|kg|cm|dm\d?)($|_)", ""),
        (@"^t?vol|m3_?ha", "m³/ha"),
        (@"^(basal|ba$|g$)|m2_?ha", "m²/ha"),
        (@"^(biomass|agb)", "t/ha"),
        (@"^(stems|n_ha$)", "stems/ha"),
    ];

    /// <summary>Returns null if the name suggests none.</summary>
    public static string? Guess(string response) => Usual
        .FirstOrDefault(usual => Regex.IsMatch(response, usual.Pattern, RegexOptions.IgnoreCase))
        .Unit is [_, ..] unit ? unit : null;

    /// <summary>Returns the unit of a stand's total: empty if unknown, and null if the response has no total.</summary>
    public static string? OfTotal(string? unit) =>
        unit is null ? "" : Regex.Match(unit, @"^(.*?)\s*(/|per)\s*(ha|hectare)$") is { Success: true } perHectare
            ? perHectare.Groups[1].Value
            : null;
}
