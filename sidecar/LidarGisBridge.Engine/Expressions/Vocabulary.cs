using static LidarGisBridge.Engine.Expressions.Operations;

namespace LidarGisBridge.Engine.Expressions;

/// <summary>The functions, operators and constants of the language.</summary>
internal static class Vocabulary
{
    /// <summary>An equality that is false where another would be missing. <c>%in%</c> is a chain of these.</summary>
    public static readonly Function Match = new Elementwise<Matches>("match", "x", "y");

    public static readonly Function Subset = new SubsetFunction();

    public static readonly Function Join = new JoinFunction();

    private static readonly Function[] All =
    [
        new Elementwise<Add>("+", "x", "y"),
        new Elementwise<Subtract>("-", "x", "y"),
        new Elementwise<Multiply>("*", "x", "y"),
        new Elementwise<Divide>("/", "x", "y"),
        new Elementwise<Modulo>("%%", "x", "y"),
        new Elementwise<Negative>("negative", "x"),
        new OneByOne("^", Math.Pow, "x", "y"),
        new Elementwise<Less>("<", "x", "y"),
        new Elementwise<LessOrEqual>("<=", "x", "y"),
        new Elementwise<Greater>(">", "x", "y"),
        new Elementwise<GreaterOrEqual>(">=", "x", "y"),
        new Elementwise<Equal>("==", "x", "y"),
        new Elementwise<NotEqual>("!=", "x", "y"),
        new Elementwise<Not>("!", "x"),
        new Elementwise<And>("&", "x", "y"),
        new Elementwise<And>("&&", "x", "y"),
        new Elementwise<Or>("|", "x", "y"),
        new Elementwise<Or>("||", "x", "y"),
        new Elementwise<SquareRoot>("sqrt", "x"),
        new Elementwise<Absolute>("abs", "x"),
        new Elementwise<Floor>("floor", "x"),
        new Elementwise<Ceiling>("ceiling", "x"),
        new Elementwise<Truncate>("as.integer", "x"),
        new Elementwise<IsMissing>("is.na", "x"),
        new Elementwise<Choose>("ifelse", "test", "yes", "no"),
        new Elementwise<Least>("pmin", "x", "y") { Folds = true },
        new Elementwise<Greatest>("pmax", "x", "y") { Folds = true },
        new OneByOne("exp", (x, _) => Math.Exp(x), "x"),
        new OneByOne("log", (x, _) => Math.Log(x), "x"),
        new OneByOne("log10", (x, _) => Math.Log10(x), "x"),
        new OneByOne("round", Round, "x", "digits=0"),
        new OrderStatistic(".rank", (sorted, share) => sorted.Quantile(share), "sorted", "probs"),
        new OrderStatistic(".distinct", (sorted, _) => sorted.CountDistinct(), "sorted"),
        new Decompose(),
    ];

    /// <summary>lidR's names of the ASPRS classes, from class 0 on. Class 12 has none.</summary>
    private static readonly string[] ClassNames =
    [
        "LASNONCLASSIFIED", "LASUNCLASSIFIED", "LASGROUND", "LASLOWVEGETATION", "LASMEDIUMVEGETATION",
        "LASHIGHVEGETATION", "LASBUILDING", "LASLOWPOINT", "LASKEYPOINT", "LASWATER", "LASRAIL", "LASROADSURFACE", "",
        "LASWIREGUARD", "LASWIRECONDUCTOR", "LASTRANSMISSIONTOWER", "LASWIRESTRUCTURECONNECTOR", "LASBRIDGE",
        "LASNOISE",
    ];

    public static IReadOnlyDictionary<string, Function> Functions { get; } =
        All.ToDictionary(function => function.Name);

    public static IReadOnlyDictionary<string, double> Constants { get; } = ClassNames
        .Select((name, code) => (Name: name, Value: (double)code))
        .Where(constant => constant.Name.Length > 0)
        .Concat([("TRUE", 1), ("FALSE", 0), ("NA", double.NaN), ("Inf", double.PositiveInfinity), ("pi", Math.PI)])
        .ToDictionary();

    private static double Round(double value, double digits)
    {
        double scale = Math.Pow(10, Math.Abs(Math.Round(digits)));
        double rounded = digits >= 0 ? Math.Round(value * scale) / scale : Math.Round(value / scale) * scale;
        return double.IsFinite(rounded) || double.IsNaN(digits) ? rounded : value;
    }
}
