using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Filters;

/// <summary>The flags that judge each point by itself, with the boundaries that they have in LAStools.</summary>
internal static class ConditionFlags
{
    private static readonly Syntax X = Syntax.Name("X");
    private static readonly Syntax Y = Syntax.Name("Y");
    private static readonly Syntax Z = Syntax.Name("Z");
    private static readonly Syntax Number = Syntax.Name("ReturnNumber");
    private static readonly Syntax Returns = Syntax.Name("NumberOfReturns");
    private static readonly Syntax Intensity = Syntax.Name("Intensity");
    private static readonly Syntax Angle = Syntax.Name("ScanAngle");
    private static readonly Syntax UserData = Syntax.Name("UserData");
    private static readonly Syntax Source = Syntax.Name("PointSourceID");
    private static readonly Syntax Time = Syntax.Name("gpstime");

    public static void AddTo(FlagTable table)
    {
        AddShapes(table);
        AddAxes(table);
        AddReturns(table);
        AddClasses(table);
        AddMeasurements(table);
        AddLabels(table);
        AddTimes(table);
        AddExtraAttributes(table);
    }

    /// <summary>Tests a range that includes both ends.</summary>
    public static Syntax Between(Syntax value, double lower, double upper) => value >= lower & value <= upper;

    /// <summary>Tests a range that excludes its upper end.</summary>
    private static Syntax From(Syntax value, double lower, double upper) => value >= lower & value < upper;

    private static void AddShapes(FlagTable table)
    {
        var rectangle =
            new ConditionFlag(4, n => From(X, n[0], n[2]) & From(Y, n[1], n[3]), n => new(n[0], n[1], n[2], n[3]));
        table.Add("-inside", rectangle);
        table.AddTwins("xy", rectangle);
        table.Add("-inside_tile -keep_tile", new ConditionFlag(
            3,
            n => From(X, n[0], n[0] + n[2]) & From(Y, n[1], n[1] + n[2]),
            n => new(n[0], n[1], n[0] + n[2], n[1] + n[2])));
        table.Add("-inside_circle -keep_circle", new ConditionFlag(
            3,
            n => (X - n[0]) * (X - n[0]) + (Y - n[1]) * (Y - n[1]) < n[2] * n[2],
            n => Box.Around(new Point2(n[0], n[1])).Expand(Math.Abs(n[2]))));
        table.AddTwins("xyz", new(
            6,
            n => From(X, n[0], n[3]) & From(Y, n[1], n[4]) & From(Z, n[2], n[5]),
            n => new(n[0], n[1], n[3], n[4])));
    }

    private static void AddAxes(FlagTable table)
    {
        Box all = Box.Everything;
        table.AddTwins("x", new(2, n => From(X, n[0], n[1]), n => all with { MinX = n[0], MaxX = n[1] }));
        table.AddTwins("y", new(2, n => From(Y, n[0], n[1]), n => all with { MinY = n[0], MaxY = n[1] }));
        table.AddTwins("z", 2, n => From(Z, n[0], n[1]));
        table.Add("-drop_x_below", new ConditionFlag(1, n => X >= n[0], n => all with { MinX = n[0] }));
        table.Add("-drop_y_below", new ConditionFlag(1, n => Y >= n[0], n => all with { MinY = n[0] }));
        table.Add("-drop_z_below -keep_z_above", 1, n => Z >= n[0]);
        table.Add("-drop_x_above", new ConditionFlag(1, n => X < n[0], n => all with { MaxX = n[0] }));
        table.Add("-drop_y_above", new ConditionFlag(1, n => Y < n[0], n => all with { MaxY = n[0] }));
        table.Add("-drop_z_above -keep_z_below", 1, n => Z < n[0]);
    }

    private static void AddReturns(FlagTable table)
    {
        table.Add("-keep_first -first_only", 0, _ => Number <= 1);
        table.Add("-drop_first", 0, _ => !Number.Is(1));
        table.Add("-last_only", 0, _ => Number >= Returns);
        table.AddTwins("last", 0, _ => Number >= Returns);
        table.AddTwins("middle", 0, _ => Number > 1 & Number < Returns);
        table.AddTwins("first_of_many", 0, _ => Number.Is(1) & Returns > 1);
        table.AddTwins("last_of_many", 0, _ => Number >= Returns & Returns > 1);
        table.AddTwins("second_last", 0, _ => Number.Is(Returns - 1) & Returns > 1);
        table.AddTwins("return", Flag.Many, n => Number.In(n.All));
        table.AddTwins("number_of_returns", 1, n => Returns.Is(n[0]));
        foreach ((int index, string name) in "single double triple quadruple quintuple".Split(' ').Index())
        {
            table.AddTwins(name, 0, _ => Returns.Is(index + 1));
        }
    }

    private static void AddClasses(FlagTable table)
    {
        table.AddTwins("class classification extended_class", Flag.Many, n => Syntax.Name("Classification").In(n.All));
        table.AddTwins("synthetic", 0, _ => Syntax.Name("Synthetic_flag"));
        table.AddTwins("keypoint", 0, _ => Syntax.Name("Keypoint_flag"));
        table.AddTwins("withheld", 0, _ => Syntax.Name("Withheld_flag"));
        table.AddTwins("overlap", 0, _ => Syntax.Name("Overlap_flag"));
    }

    private static void AddMeasurements(FlagTable table)
    {
        table.Add("-keep_intensity", 2, n => Between(Intensity, n[0], n[1]));
        table.Add("-drop_intensity_between", 2, n => !Between(Intensity, n[0], n[1]));
        AddKeptEnds(table, "intensity", Intensity);
        AddDroppedEnds(table, "intensity", Intensity);
        table.Add("-keep_scan_angle", 2, n => Between(Angle, n[0], n[1]));
        table.Add("-drop_scan_angle_between", 2, n => !Between(Angle, n[0], n[1]));
        AddDroppedEnds(table, "scan_angle", Angle);
        AddDroppedEnds(table, "abs_scan_angle", Syntax.Call("abs", Angle));
    }

    private static void AddLabels(FlagTable table)
    {
        table.AddTwins("user_data", 1, n => UserData.Is(n[0]));
        table.AddTwins("user_data_between", 2, n => Between(UserData, n[0], n[1]));
        AddKeptEnds(table, "user_data", UserData);
        AddDroppedEnds(table, "user_data", UserData);
        table.AddTwins("point_source", Flag.Many, n => Source.In(n.All));
        table.AddTwins("point_source_between", 2, n => Between(Source, n[0], n[1]));
        AddDroppedEnds(table, "point_source", Source);
        table.AddTwins("scanner_channel", 1, n => Syntax.Name("ScannerChannel").Is(n[0]));
        table.AddTwins(
            "wavepacket", new(1, n => Syntax.Name(FlagValues.WaveformIndex).Is(n[0])) { DependsOnFile = true });
        table.Add("-drop_scan_direction", 1, n => !Syntax.Name("ScanDirectionFlag").Is(n[0]));
        table.Add("-keep_edge_of_flight_line", 0, _ => Syntax.Name("EdgeOfFlightline"));
    }

    private static void AddTimes(FlagTable table)
    {
        void Add(string names, int count, Func<FlagValues, Syntax> keeps) =>
            table.Add(names, new ConditionFlag(count, n => n.HasTime ? keeps(n) : 1) { DependsOnFile = true });

        Add("-keep_gps_time -keep_gps_time_between", 2, n => Between(Time, n[0], n[1]));
        Add("-drop_gps_time_between", 2, n => !Between(Time, n[0], n[1]));
        Add("-drop_gps_time_below -keep_gps_time_above", 1, n => Time >= n[0]);
        Add("-drop_gps_time_above -keep_gps_time_below", 1, n => Time <= n[0]);
    }

    /// <summary>A missing value is neither above, below nor between: -keep_ drops it and -drop_ keeps it.</summary>
    private static void AddExtraAttributes(FlagTable table)
    {
        void Add(string name, int count, Func<FlagValues, Syntax> holds) => table.AddTwins(
            $"attribute_{name}",
            new ConditionFlag(count, n => !Syntax.Call("is.na", n.Attribute) & holds(n))
            {
                DependsOnFile = true,
                Range = NumberRange.Whole(0),
            });

        Add("above", 2, n => n.Attribute > n[1]);
        Add("below", 2, n => n.Attribute < n[1]);
        Add("between", 3, n => Between(n.Attribute, n[1], n[2]));
    }

    private static void AddKeptEnds(FlagTable table, string name, Syntax value)
    {
        table.Add($"-keep_{name}_above", 1, n => value > n[0]);
        table.Add($"-keep_{name}_below", 1, n => value < n[0]);
    }

    private static void AddDroppedEnds(FlagTable table, string name, Syntax value)
    {
        table.Add($"-drop_{name}_below", 1, n => value >= n[0]);
        table.Add($"-drop_{name}_above", 1, n => value <= n[0]);
    }
}
