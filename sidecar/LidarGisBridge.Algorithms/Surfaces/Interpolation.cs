namespace LidarGisBridge.Algorithms.Surfaces;

internal enum InterpolationMethod
{
    Tin,
    Knnidw,
    Kriging,

    /// <summary>Linear within triangles of the highest points, whatever their slope, and nothing beyond them.</summary>
    Layer,

    /// <summary>No interpolation, which leaves the nearest source.</summary>
    None,
}

/// <summary>How a surface gets its heights between the sources. Lengths are in map units.</summary>
/// <param name="Gap">No triangle with a wider circumcircle and no source further away is used.</param>
internal sealed record Interpolation(InterpolationMethod Method, double Gap)
{
    /// <summary>Where no triangle serves, three sources within this distance do.</summary>
    public const double UsualReach = 50;

    public static readonly NumberParameter MaxGap = new("max_gap", "Widest gap", NumberRange.NotNegative)
    {
        Help = "No triangle with a wider circumcircle, and no point further away, is interpolated from. 0 switches the "
            + "limit off, and a place on the rim can then depend on the whole survey.",
        Default = 500,
        Unit = Unit.Length,
        IsAdvanced = true,
    };

    private static readonly NumberParameter K = new("k", "Neighbours", NumberRange.Whole(1, 500))
    {
        Help = "How many of the nearest points are interpolated between. More give a smoother surface.",
        Default = 10,
        Methods = ["knnidw", "kriging"],
        IsAdvanced = true,
    };

    private static readonly NumberParameter P = new("p", "Power", NumberRange.NotNegative)
    {
        Help = "A point's weight is 1 over its distance to this power.",
        Default = 2,
        Methods = ["knnidw"],
        IsAdvanced = true,
    };

    private static readonly NumberParameter Furthest = new("rmax", "Search radius", NumberRange.Positive)
    {
        Help = "Points further away are ignored.",
        Default = UsualReach,
        Unit = Unit.Length,
        Methods = ["knnidw"],
        IsAdvanced = true,
    };

    private static readonly NumberParameter Sill = new("psill", "Partial sill", NumberRange.Positive)
    {
        Help = "Of the spherical variogram.",
        Default = 0.59,
        Methods = ["kriging"],
        IsAdvanced = true,
    };

    private static readonly NumberParameter Range = new("range", "Range", NumberRange.Positive)
    {
        Help = "Of the spherical variogram.",
        Default = 874,
        Unit = Unit.Length,
        Methods = ["kriging"],
        IsAdvanced = true,
    };

    private static readonly NumberParameter Nugget = new("nugget", "Nugget", NumberRange.NotNegative)
    {
        Help = "Of the spherical variogram.",
        Default = 0,
        Methods = ["kriging"],
        IsAdvanced = true,
    };

    public static Parameter[] Parameters => [K, P, Furthest, Sill, Range, Nugget, MaxGap];

    public int NeighbourCount { get; private init; } = 3;

    public double Power { get; private init; } = 1;

    /// <summary>Of inverse distance weighting, be it the method or what a TIN falls back on.</summary>
    public double Radius { get; init; } = UsualReach;

    public Variogram Variogram { get; private init; }

    /// <summary>For a layer: triangles with an edge this long are left out.</summary>
    public double LongestEdge { get; init; } = double.PositiveInfinity;

    public static double GapOf(Step step) => step.Get(MaxGap) is > 0 and var gap ? gap : double.PositiveInfinity;

    /// <param name="method">tin, knnidw or kriging; anything else is <see cref="InterpolationMethod.None"/>.</param>
    public static Interpolation Of(Step step, string method) => method switch
    {
        "tin" => new(InterpolationMethod.Tin, GapOf(step)),
        "knnidw" => new(InterpolationMethod.Knnidw, GapOf(step))
        {
            NeighbourCount = (int)step.Get(K),
            Power = step.Get(P),
            Radius = step.Get(Furthest),
        },
        "kriging" => new(InterpolationMethod.Kriging, GapOf(step))
        {
            NeighbourCount = step.Get(K) >= 3
                ? (int)step.Get(K)
                : throw K.Refuse($"{step.Get(K)}", "at least 3 for kriging"),
            Variogram = new Variogram(step.Get(Sill), step.Get(Range), step.Get(Nugget)),
        },
        _ => new(InterpolationMethod.None, GapOf(step)),
    };
}
