namespace LidarGisBridge.Engine.Metrics;

/// <summary>lidR's standard sets of metrics, written in the language itself.</summary>
internal static class Presets
{
    private static readonly string[] HeightParameters = ["dz=1", "th=2", "zmin=0"];

    private static readonly Dictionary<string, Func<double[][], IEnumerable<string>>> Table = new()
    {
        ["stdmetrics"] = values => [.. Heights(values), .. Intensities(), .. Returns(), .. Controls()],
        ["stdmetrics_z"] = Heights,
        ["stdmetrics_i"] = _ => Intensities(),
        ["stdmetrics_rn"] = _ => Returns(),
        ["stdmetrics_ctrl"] = _ => Controls(),
        ["stdmetrics_pulse"] = _ => Pulses(),
        ["stdtreemetrics"] = _ => ["Z=max(Z)", "npoints=length(Z)", "convhull_area=round(hull_area(X, Y), 3)"],
        ["stdshapemetrics"] = _ => Shapes(),
    };

    public static IEnumerable<string> Names => Table.Keys;

    public static string[] ParametersOf(string preset) =>
        preset is "stdmetrics" or "stdmetrics_z" ? HeightParameters : [];

    /// <summary>Lists the items of a preset as name=expression.</summary>
    /// <param name="values">For each of its parameters, one or more numbers.</param>
    public static IEnumerable<string> ItemsOf(string preset, double[][] values) => Table[preset](values);

    private static IEnumerable<string> Heights(double[][] values)
    {
        (double layer, double[] thresholds, double floor) = (values[0][0], values[1], values[2][0]);
        string between = $"Z[Z > {floor} & Z < max(Z)]";
        return
        [
            "zmax=max(Z)", "zmean=mean(Z)", "zsd=sd(Z)", "zskew=skewness(Z)", "zkurt=kurtosis(Z)",
            $"zentropy=entropy(Z, {layer})", "pzabovezmean=100 * mean(Z > mean(Z))",
            .. thresholds.Select(threshold => $"pzabove{threshold}=100 * mean(Z > {threshold})"),
            .. Enumerable.Range(1, 19).Select(step => $"zq{5 * step}=quantile(Z, {5 * step} / 100)"),
            .. Enumerable.Range(1, 9).Select(tenth => $"zpcum{tenth}=ifelse(max(Z) <= {floor}, 0, "
                + $"100 * mean({between} < {floor} + {tenth} * ((max(Z) - {floor}) / 10)))"),
        ];
    }

    private static IEnumerable<string> Intensities() =>
    [
        "itot=sum(Intensity)", "imax=max(Intensity)", "imean=mean(Intensity)", "isd=sd(Intensity)",
        "iskew=skewness(Intensity)", "ikurt=kurtosis(Intensity)",
        "ipground=100 * sum(Intensity * (Classification == 2)) / sum(Intensity)",
        .. Enumerable.Range(0, 5).Select(step => 10 + 20 * step).Select(percent =>
            $"ipcumzq{percent}=100 * sum(Intensity * (Z <= quantile(Z, {percent} / 100))) / sum(Intensity)"),
    ];

    private static IEnumerable<string> Returns() =>
    [
        .. Enumerable.Range(1, 5).Select(number => $"p{number}th=100 * mean(ReturnNumber == {number})"),
        "pground=100 * mean(Classification == 2)",
    ];

    private static IEnumerable<string> Controls() => ["n=length(Z)", "area=(max(X) - min(X)) * (max(Y) - min(Y))"];

    /// <summary>The pulses that end at a return are those that reach it, less those that go beyond.</summary>
    private static IEnumerable<string> Pulses() => Enumerable.Range(1, 9).Select(last =>
        $"ppulse{last}return=100 * (length(unique(gpstime[ReturnNumber >= {last}]))"
        + $" - length(unique(gpstime[ReturnNumber >= {last + 1}]))) / length(gpstime)");

    private static IEnumerable<string> Shapes()
    {
        (string large, string medium, string small) =
            (".eigen(0, X, Y, Z)", ".eigen(1, X, Y, Z)", ".eigen(2, X, Y, Z)");
        return
        [
            $"eigen_largest={large}", $"eigen_medium={medium}", $"eigen_smallest={small}",
            $"curvature={small} / ({large} + {medium} + {small})", $"linearity=({large} - {medium}) / {large}",
            $"planarity=({medium} - {small}) / {large}", $"sphericity={small} / {large}",
            $"anisotropy=({large} - {small}) / {large}", "horizontality=.eigen(3, X, Y, Z)",
        ];
    }
}
