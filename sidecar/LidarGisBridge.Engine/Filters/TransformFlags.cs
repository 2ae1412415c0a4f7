using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Parameters;

namespace LidarGisBridge.Engine.Filters;

/// <summary>The flags that change points.</summary>
internal static class TransformFlags
{
    private const string Class = "Classification";

    private static readonly string[] Axes = ["X", "Y", "Z"];

    private static readonly Dictionary<string, string> Settable = new()
    {
        ["classification"] = Class,
        ["intensity"] = "Intensity",
        ["user_data"] = "UserData",
        ["point_source"] = "PointSourceID",
        ["return_number"] = "ReturnNumber",
        ["number_of_returns"] = "NumberOfReturns",
        ["withheld_flag"] = "Withheld_flag",
        ["synthetic_flag"] = "Synthetic_flag",
        ["keypoint_flag"] = "Keypoint_flag",
    };

    public static void AddTo(FlagTable table)
    {
        AddMoves(table);
        AddAssignments(table);
        AddLimits(table, "z", "Z");
        AddLimits(table, "intensity", "Intensity");
        Add(table, "-scale_intensity", 1, "Intensity", (value, n) => value * n[0]);
        Add(table, "-translate_intensity", 1, "Intensity", (value, n) => value + n[0]);
        Add(table, "-translate_then_scale_intensity", 2, "Intensity", (value, n) => (value + n[0]) * n[1]);
        Add(table, "-translate_gps_time", 1, "gpstime", (value, n) => value + n[0]);
        table.Add(
            "-copy_attribute_into_z", new TransformFlag(1, ["Z"], n => [n.Attribute]) { Range = NumberRange.Whole(0) });
    }

    private static void Add(
        FlagTable table, string name, int count, string attribute, Func<Syntax, FlagValues, Syntax> change) =>
        table.Add(name, new TransformFlag(count, [attribute], n => [change(Syntax.Name(attribute), n)]));

    private static void AddMoves(FlagTable table)
    {
        foreach (string axis in Axes)
        {
            Add(table, $"-translate_{axis.ToLowerInvariant()}", 1, axis, (value, n) => value + n[0]);
            Add(table, $"-scale_{axis.ToLowerInvariant()}", 1, axis, (value, n) => value * n[0]);
        }

        table.Add("-translate_xyz", OnEachAxis((value, number) => value + number));
        table.Add("-scale_xyz", OnEachAxis((value, number) => value * number));
        table.Add("-rotate_xy", new TransformFlag(3, ["X", "Y"], Rotate));
        table.Add("-switch_x_y", Switch("X", "Y"));
        table.Add("-switch_x_z", Switch("X", "Z"));
        table.Add("-switch_y_z", Switch("Y", "Z"));
    }

    private static TransformFlag OnEachAxis(Func<Syntax, double, Syntax> change) =>
        new(3, Axes, n => [.. Axes.Select((axis, index) => change(Syntax.Name(axis), n[index]))]);

    private static TransformFlag Switch(string first, string second) =>
        new(0, [first, second], _ => [Syntax.Name(second), Syntax.Name(first)]);

    private static Syntax[] Rotate(FlagValues values)
    {
        (double sine, double cosine) = double.SinCosPi(values[0] / 180);
        (Syntax x, Syntax y) = (Syntax.Name("X") - values[1], Syntax.Name("Y") - values[2]);
        return [x * cosine - y * sine + values[1], x * sine + y * cosine + values[2]];
    }

    private static void AddAssignments(FlagTable table)
    {
        foreach ((string word, string attribute) in Settable)
        {
            Add(table, $"-set_{word}", 1, attribute, (_, n) => n[0]);
        }

        foreach (string word in (string[])["classification", "user_data", "point_source"])
        {
            Add(table, $"-change_{word}_from_to", 2, Settable[word], (value, n) => If(value.Is(n[0]), n[1], value));
        }
    }

    private static void AddLimits(FlagTable table, string word, string attribute)
    {
        static Syntax AtLeast(Syntax value, double limit) => Syntax.Call("pmax", value, limit);
        static Syntax AtMost(Syntax value, double limit) => Syntax.Call("pmin", value, limit);
        Add(table, $"-clamp_{word}", 2, attribute, (value, n) => AtMost(AtLeast(value, n[0]), n[1]));
        Add(table, $"-clamp_{word}_below", 1, attribute, (value, n) => AtLeast(value, n[0]));
        Add(table, $"-clamp_{word}_above", 1, attribute, (value, n) => AtMost(value, n[0]));

        Syntax judged = Syntax.Name(attribute);
        Add(table, $"-classify_{word}_below_as", 2, Class, (code, n) => If(judged < n[0], n[1], code));
        Add(table, $"-classify_{word}_above_as", 2, Class, (code, n) => If(judged > n[0], n[1], code));
        Add(table, $"-classify_{word}_between_as", 3, Class, (code, n) =>
            If(ConditionFlags.Between(judged, n[0], n[1]), n[2], code));
    }

    private static Syntax If(Syntax condition, Syntax then, Syntax otherwise) =>
        Syntax.Call("ifelse", condition, then, otherwise);
}
