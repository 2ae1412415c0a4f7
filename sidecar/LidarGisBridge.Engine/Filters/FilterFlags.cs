using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Filters;

/// <summary>One flag of a filter: how many numbers follow it, and the condition on the points that it keeps.</summary>
/// <param name="Count"><see cref="Many"/> for one number or more.</param>
/// <param name="Region">A box outside which the flag keeps nothing, so that files and blocks can be skipped.</param>
internal sealed record FilterFlag(int Count, Func<double[], Syntax> Keeps, Func<double[], Box>? Region = null)
{
    public const int Many = -1;
}

/// <summary>The flags of LAStools and lidR, with the boundaries that they have there.</summary>
internal static class FilterFlags
{
    private static readonly Syntax X = Syntax.Name("X");
    private static readonly Syntax Y = Syntax.Name("Y");
    private static readonly Syntax Z = Syntax.Name("Z");
    private static readonly Syntax Number = Syntax.Name("ReturnNumber");
    private static readonly Syntax Returns = Syntax.Name("NumberOfReturns");
    private static readonly Dictionary<string, FilterFlag> Table = [];

    static FilterFlags()
    {
        AddPlaces();
        AddReturns();
        AddClasses();
    }

    public static IReadOnlyDictionary<string, FilterFlag> ByName => Table;

    private static Syntax From(Syntax value, double lower, double upper) => value >= lower & value < upper;

    private static void Add(string names, FilterFlag flag)
    {
        foreach (string name in names.Split(' '))
        {
            Table.Add(name, flag);
        }
    }

    /// <summary>Adds -keep_ with each name, and -drop_ for exactly the other points.</summary>
    private static void AddTwins(string names, FilterFlag flag)
    {
        foreach (string name in names.Split(' '))
        {
            Table.Add($"-keep_{name}", flag);
            Table.Add($"-drop_{name}", new FilterFlag(flag.Count, numbers => !flag.Keeps(numbers)));
        }
    }

    private static void AddPlaces()
    {
        var rectangle =
            new FilterFlag(4, n => From(X, n[0], n[2]) & From(Y, n[1], n[3]), n => new(n[0], n[1], n[2], n[3]));
        Add("-inside", rectangle);
        AddTwins("xy", rectangle);
        Add("-inside_tile -keep_tile", new(
            3,
            n => From(X, n[0], n[0] + n[2]) & From(Y, n[1], n[1] + n[2]),
            n => new(n[0], n[1], n[0] + n[2], n[1] + n[2])));
        Add("-inside_circle -keep_circle", new(
            3,
            n => (X - n[0]) * (X - n[0]) + (Y - n[1]) * (Y - n[1]) < n[2] * n[2],
            n => Box.Around(new Point2(n[0], n[1])).Expand(Math.Abs(n[2]))));
        AddTwins("xyz", new(
            6,
            n => From(X, n[0], n[3]) & From(Y, n[1], n[4]) & From(Z, n[2], n[5]),
            n => new(n[0], n[1], n[3], n[4])));

        AddTwins("x", new(2, n => From(X, n[0], n[1]), n => Box.Everything with { MinX = n[0], MaxX = n[1] }));
        AddTwins("y", new(2, n => From(Y, n[0], n[1]), n => Box.Everything with { MinY = n[0], MaxY = n[1] }));
        AddTwins("z", new(2, n => From(Z, n[0], n[1])));
        Add("-drop_x_below", new(1, n => X >= n[0], n => Box.Everything with { MinX = n[0] }));
        Add("-drop_y_below", new(1, n => Y >= n[0], n => Box.Everything with { MinY = n[0] }));
        Add("-drop_z_below -keep_z_above", new(1, n => Z >= n[0]));
        Add("-drop_x_above", new(1, n => X < n[0], n => Box.Everything with { MaxX = n[0] }));
        Add("-drop_y_above", new(1, n => Y < n[0], n => Box.Everything with { MaxY = n[0] }));
        Add("-drop_z_above -keep_z_below", new(1, n => Z < n[0]));
    }

    private static void AddReturns()
    {
        Add("-keep_first -first_only", new(0, _ => Number <= 1));
        Add("-drop_first", new(0, _ => !Number.Is(1)));
        Add("-last_only", new(0, _ => Number >= Returns));
        AddTwins("last", new(0, _ => Number >= Returns));
        AddTwins("middle", new(0, _ => Number > 1 & Number < Returns));
        AddTwins("first_of_many", new(0, _ => Number.Is(1) & Returns > 1));
        AddTwins("last_of_many", new(0, _ => Number >= Returns & Returns > 1));
        AddTwins("second_last", new(0, _ => Number.Is(Returns - 1) & Returns > 1));
        AddTwins("return", new(FilterFlag.Many, Number.In));
        AddTwins("number_of_returns", new(1, n => Returns.Is(n[0])));
        foreach ((int index, string name) in "single double triple quadruple quintuple".Split(' ').Index())
        {
            AddTwins(name, new(0, _ => Returns.Is(index + 1)));
        }
    }

    private static void AddClasses()
    {
        AddTwins("class classification extended_class", new(FilterFlag.Many, Syntax.Name("Classification").In));
        AddTwins("synthetic", new(0, _ => Syntax.Name("Synthetic_flag")));
        AddTwins("keypoint", new(0, _ => Syntax.Name("Keypoint_flag")));
        AddTwins("withheld", new(0, _ => Syntax.Name("Withheld_flag")));
        AddTwins("overlap", new(0, _ => Syntax.Name("Overlap_flag")));
    }
}
