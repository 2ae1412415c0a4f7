using System.Text.RegularExpressions;

namespace LidarGisBridge.Algorithms.Stands.Models;

/// <summary>What the name of a field or band says about it.</summary>
internal static partial class MetricNames
{
    /// <summary>No tree is taller, so larger heights are elevations.</summary>
    public const double TallestTreeMetres = 130;

    /// <summary>Whether it is a statistic of the heights of points, in their unit.</summary>
    public static bool IsHeight(string name) => Heights().IsMatch(name);

    /// <summary>Whether it is one of the usual lidar metrics, which no field crew measures.</summary>
    public static bool IsMetric(string name) => IsHeight(name) || OtherMetrics().IsMatch(name);

    /// <summary>Whether it is a metric that follows the flight and the size of a plot more than the forest.</summary>
    public static bool IsControl(string name) => Controls().IsMatch(name);

    /// <summary>Whether it is a lidar metric in a table of other software, where it could also be measured.</summary>
    public static bool IsForeignMetric(string name) => ForeignMetrics().IsMatch(name);

    [GeneratedRegex(@"^(z(max|mean|median|q\d+)|max|mean|median|q\d+)(\.\w+|_first)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Heights();

    [GeneratedRegex(
        @"^(z(sd|sq|skew|kurt|entropy|pcum\d+)|pzabove[\w.]+|i(max|mean|sd|skew|kurt|pground|pcumzq\d+)|p\dth|pground"
        + @"|ppulse\dreturn|cover|sd|stddev)(\.\w+|_first)?$",
        RegexOptions.IgnoreCase)]
    private static partial Regex OtherMetrics();

    [GeneratedRegex(@"^(n|area|itot|npoints)(\.\w+)?$")]
    private static partial Regex Controls();

    [GeneratedRegex(@"^(h(max|mean|sd)|[hp]\d\d)$")]
    private static partial Regex ForeignMetrics();
}
