using LidarGisBridge.Engine.Filters;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using Row = System.Collections.Generic.Dictionary<string, double>;

namespace LidarGisBridge.Tests.Engine;

/// <summary>
/// Every flag against its definition, on points whose values are all small, so that each boundary is hit.
/// </summary>
public class FilterFlagTests : Workspace
{
    private const string Number = "ReturnNumber";
    private const string Returns = "NumberOfReturns";
    private const string Class = "Classification";
    private const string Source = "PointSourceID";
    private const string Extra = "extra";

    private static readonly string[] Names =
    [
        "X",
        "Y",
        "Z",
        "gpstime",
        "Intensity",
        Number,
        Returns,
        Class,
        "ScanAngle",
        "UserData",
        Source,
        "ScannerChannel",
        "Synthetic_flag", "Keypoint_flag", "Withheld_flag", "Overlap_flag", "ScanDirectionFlag", "EdgeOfFlightline",
    ];

    /// <summary>A # stands for -keep_, and for -drop_ with the opposite result.</summary>
    private static readonly Dictionary<string, Func<Row, bool>> Conditions = new()
    {
        ["-inside 1 2 4 5|#xy 1 2 4 5|-inside_tile 1 2 3|-keep_tile 1 2 3"] = p => p["X"] is >= 1 and < 4
            && p["Y"] is >= 2 and < 5,
        ["-inside_circle 0 0 5|-keep_circle 0 0 5"] = p => p["X"] * p["X"] + p["Y"] * p["Y"] < 25,
        ["#xyz 1 1 2 5 4 4"] = p => p["X"] is >= 1 and < 5 && p["Y"] is >= 1 and < 4 && p["Z"] is >= 2 and < 4,
        ["#x 2 4|-drop_x_below 2 -drop_x_above 4"] = p => p["X"] is 2 or 3,
        ["#y 2 4|-drop_y_below 2 -drop_y_above 4"] = p => p["Y"] is 2 or 3,
        ["#z 2 4|-drop_z_below 2 -drop_z_above 4|-keep_z_above 2 -keep_z_below 4"] = p => p["Z"] is 2 or 3,
        ["-keep_first|-first_only"] = p => p[Number] <= 1,
        ["-drop_first"] = p => p[Number] != 1,
        ["#last|-last_only"] = p => p[Number] >= p[Returns],
        ["#middle"] = p => p[Number] > 1 && p[Number] < p[Returns],
        ["#first_of_many"] = p => p[Number] == 1 && p[Returns] > 1,
        ["#last_of_many"] = p => p[Number] >= p[Returns] && p[Returns] > 1,
        ["#second_last"] = p => p[Number] == p[Returns] - 1 && p[Returns] > 1,
        ["#return 1 3"] = p => p[Number] is 1 or 3,
        ["#single|#number_of_returns 1"] = p => p[Returns] == 1,
        ["#double"] = p => p[Returns] == 2,
        ["#triple"] = p => p[Returns] == 3,
        ["#quadruple"] = p => p[Returns] == 4,
        ["#quintuple"] = p => p[Returns] == 5,
        ["#class 2 4|#classification 2 4|#extended_class 2 4|-keep_class 2 -keep_class 4"] = p => p[Class] is 2 or 4,
        ["#synthetic"] = p => p["Synthetic_flag"] == 1,
        ["#keypoint"] = p => p["Keypoint_flag"] == 1,
        ["#withheld"] = p => p["Withheld_flag"] == 1,
        ["#overlap"] = p => p["Overlap_flag"] == 1,
        ["-keep_intensity 2 3|-keep_intensity_above 1 -keep_intensity_below 4"] = p => p["Intensity"] is 2 or 3,
        ["-drop_intensity_below 2 -drop_intensity_above 4"] = p => p["Intensity"] is >= 2 and <= 4,
        ["-drop_intensity_between 2 3"] = p => p["Intensity"] is not (2 or 3),
        ["-keep_scan_angle -3 3|-drop_scan_angle_below -3 -drop_scan_angle_above 3"] =
            p => p["ScanAngle"] is >= -3 and <= 3,
        ["-drop_scan_angle_between 0 3"] = p => p["ScanAngle"] is not (0 or 3),
        ["-drop_abs_scan_angle_below 3 -drop_abs_scan_angle_above 6"] = p => Math.Abs(p["ScanAngle"]) is 3 or 6,
        ["#user_data 2"] = p => p["UserData"] == 2,
        ["#user_data_between 2 3|-keep_user_data_above 1 -keep_user_data_below 4"] = p => p["UserData"] is 2 or 3,
        ["-drop_user_data_below 2 -drop_user_data_above 4"] = p => p["UserData"] is >= 2 and <= 4,
        ["#point_source 2 3|#point_source_between 2 3"] = p => p[Source] is 2 or 3,
        ["-drop_point_source_below 2 -drop_point_source_above 4"] = p => p[Source] is >= 2 and <= 4,
        ["-keep_gps_time 2 3|#gps_time_between 2 3"] = p => p["gpstime"] is 2 or 3,
        ["-drop_gps_time_below 2 -drop_gps_time_above 4"] = p => p["gpstime"] is >= 2 and <= 4,
        ["-keep_gps_time_above 1 -keep_gps_time_below 4"] = p => p["gpstime"] is >= 1 and <= 4,
        ["#attribute_above 0 1"] = p => p[Extra] > 1,
        ["#attribute_below 0 1"] = p => p[Extra] < 1,
        ["#attribute_between 0 1 2"] = p => p[Extra] is >= 1 and <= 2,
        ["#scanner_channel 2"] = p => p["ScannerChannel"] == 2,
        ["#wavepacket 2"] = p => p["NIR"] % 3 == 2,
        ["-drop_scan_direction 1"] = p => p["ScanDirectionFlag"] == 0,
        ["-keep_edge_of_flight_line"] = p => p["EdgeOfFlightline"] == 1,
        ["#every_nth 3"] = p => p["NIR"] % 3 == 2,
        ["-keep_class 2 -keep_z 1 3 -filter_and"] = p => p[Class] == 2 || p["Z"] is 1 or 2,
        ["-keep_class 2 -keep_z 1 3 -filter_or"] = p => p[Class] == 2 && p["Z"] is 1 or 2,
        ["-keep_every_nth 2 -keep_class 2 -filter_and"] = p => p["NIR"] % 2 == 1 || p[Class] == 2,
    };

    private static readonly Dictionary<string, Func<Row, double>> Thinnings = new()
    {
        ["-thin_with_grid 2"] = p => Math.Floor(p["X"] / 2) + 10 * Math.Floor(p["Y"] / 2),
        ["-thin_with_voxel 3"] = p => Math.Floor(p["X"] / 3) + 10 * Math.Floor(p["Y"] / 3) + 100
            * Math.Floor(p["Z"] / 3),
        ["-thin_points_with_time 2"] = p => Math.Floor(p["gpstime"] / 2),
    };

    private static readonly Dictionary<string, Action<Row>> Transforms = new()
    {
        ["-translate_x 1 -translate_y 2 -translate_z -3|-translate_xyz 1 2 -3"] = p => Place(
            p, p["X"] + 1, p["Y"] + 2, p["Z"] - 3),
        ["-scale_x 2 -scale_y 3 -scale_z -1|-scale_xyz 2 3 -1"] = p => Place(p, 2 * p["X"], 3 * p["Y"], -p["Z"]),
        ["-scale_z -0.125 -scale_z 8"] = p => p["Z"] = -2 * Math.Ceiling(p["Z"] / 2),
        ["-rotate_xy 90 1 2"] = p => Place(p, 1 - (p["Y"] - 2), 2 + (p["X"] - 1), p["Z"]),
        ["-switch_x_y"] = p => Place(p, p["Y"], p["X"], p["Z"]),
        ["-switch_x_z"] = p => Place(p, p["Z"], p["Y"], p["X"]),
        ["-switch_y_z"] = p => Place(p, p["X"], p["Z"], p["Y"]),
        ["-clamp_z 2 4|-clamp_z_below 2 -clamp_z_above 4"] = p => p["Z"] = Math.Clamp(p["Z"], 2, 4),
        ["-clamp_intensity 2 4|-clamp_intensity_below 2 -clamp_intensity_above 4"] = p => p["Intensity"] = Math.Clamp(
            p["Intensity"], 2, 4),
        ["-scale_intensity 20000.9"] = p => p["Intensity"] = Math.Min(65535, Math.Floor(20000.9 * p["Intensity"])),
        ["-translate_intensity -2"] = p => p["Intensity"] = Math.Max(0, p["Intensity"] - 2),
        ["-translate_then_scale_intensity 0.5 3"] = p => p["Intensity"] = 3 * p["Intensity"] + 1,
        ["-set_classification 200 -set_intensity 7"] = p => (p[Class], p["Intensity"]) = (200, 7),
        ["-set_user_data 9 -set_point_source 300"] = p => (p["UserData"], p[Source]) = (9, 300),
        ["-set_return_number 9 -set_number_of_returns 15"] = p => (p[Number], p[Returns]) = (9, 15),
        ["-set_withheld_flag 1 -set_synthetic_flag 0 -set_keypoint_flag 1"] =
            p => (p["Withheld_flag"], p["Synthetic_flag"], p["Keypoint_flag"]) = (1, 0, 1),
        ["-change_classification_from_to 2 9"] = p => p[Class] = p[Class] == 2 ? 9 : p[Class],
        ["-change_user_data_from_to 2 9"] = p => p["UserData"] = p["UserData"] == 2 ? 9 : p["UserData"],
        ["-change_point_source_from_to 2 9"] = p => p[Source] = p[Source] == 2 ? 9 : p[Source],
        ["-classify_z_below_as 2 9 -classify_z_above_as 3 9"] = p => p[Class] = p["Z"] is 2 or 3 ? p[Class] : 9,
        ["-classify_z_between_as 2 3 9|-keep_z 2 4 -set_classification 9 -filtered_transform"] =
            p => p[Class] = p["Z"] is 2 or 3 ? 9 : p[Class],
        ["-classify_intensity_below_as 2 9 -classify_intensity_above_as 3 9"] = p => p[Class] = p["Intensity"] is 2 or 3
            ? p[Class]
            : 9,
        ["-classify_intensity_between_as 2 3 9"] = p => p[Class] = p["Intensity"] is 2 or 3 ? 9 : p[Class],
        ["-translate_gps_time 0.5"] = p => p["gpstime"] += 0.5,
        ["-keep_attribute_above 0 -1 -copy_attribute_into_z 0 -filtered_transform"] =
            p => p["Z"] = double.IsNaN(p[Extra]) ? p["Z"] : p[Extra],
    };

    private static readonly string[] TestedApart =
        ["-thin_pulses_with_time", "-thin_with_time", "-keep_random_fraction"];

    public FilterFlagTests()
    {
        var random = new Random(1);
        double Draw(string name) => name switch
        {
            "ScanAngle" => 500 * random.Next(-3, 4),
            _ => random.Next(Math.Min(6, StandardAttribute.Find(name)!.Bits is > 0 and var bits ? 1 << bits : 6)),
        };
        var extra = ExtraAttribute.Create(Extra, AttributeType.UInt8, "", new Axis(0.5, 0), noData: 6);
        Save(
            "a.las",
            Enumerable.Range(0, 500).Select(index => new Point(random.Next(6), random.Next(6), random.Next(6))
            {
                Others = [.. Names[3..].Select(name => (name, Draw(name))), ("NIR", index)],
            }),
            new PointFileStyle(Format: 10, Scale: 0.25)
            {
                Amend = new ExtraAttributes([extra]).ApplyTo,
                Finish = points => Enumerable.Range(0, points.Count).ToList().ForEach(index =>
                {
                    points.ExtraBytes[index] = (byte)(index % 7);
                    points.Bytes(PointFields.WavePacket)[index * PointColumns.WavePacketSize] = (byte)(index % 3);
                }),
            });
    }

    [Fact]
    public void No_flag_goes_untested() => Assert.Empty(FlagTable.ByName.Keys.Except(
        Conditions.Keys.Concat(Thinnings.Keys).Concat(Transforms.Keys).Concat(TestedApart)
            .SelectMany(Spellings)
            .SelectMany(use => use.Text.Split(' '))));

    [Fact]
    public void Conditions_keep_what_they_say()
    {
        Row[] all = Load("a.las");
        foreach ((string texts, Func<Row, bool> keeps) in Conditions)
        {
            Assert.InRange(all.Count(keeps), 1, all.Length - 1);
            Assert.All(Spellings(texts), use => MustGive(use.Text, all.Where(point => keeps(point) != use.IsOpposite)));
        }
    }

    [Fact]
    public void Thinning_sees_only_what_passed_before_it_and_inside_comes_first()
    {
        Row[] all = Load("a.las");
        Assert.All(Thinnings, thinning =>
            MustGive(
                $"-drop_class 2 {thinning.Key}", all.Where(point => point[Class] != 2).DistinctBy(thinning.Value)));
        MustGive(
            "-keep_every_nth 2 -inside 0 0 3 9",
            all.Where(point => point["X"] < 3).Where((_, index) => index % 2 == 1));

        double[] elected = [.. all.Select(point => point["gpstime"]).DistinctBy(time => Math.Floor(time / 2))];
        Assert.All(
            TestedApart[..2], flag => MustGive($"{flag} 2", all.Where(point => elected.Contains(point["gpstime"]))));
    }

    [Fact]
    public void A_random_fraction_follows_its_seed()
    {
        double[] Kept(string seed) => [.. Filter($"-keep_random_fraction 0.3 {seed}").Select(point => point["NIR"])];

        Assert.InRange(Kept("").Length, 120, 180);
        Assert.Equal(Kept("5"), Kept("5"));
        Assert.NotEqual(Kept("5"), Kept("6"));
    }

    [Fact]
    public void Transforms_change_what_they_say_and_nothing_else() => Assert.All(Transforms, transform =>
    {
        Row[] expected = Load("a.las");
        Array.ForEach(expected, transform.Value);
        Assert.All(Spellings(transform.Key), use => MustGive(use.Text, expected));
    });

    [Theory]
    [InlineData("-keep_frist", "did you mean -keep_first?")]
    [InlineData("-keep_z 1", "give it 2")]
    [InlineData("-keep_every_nth 0", "at least 1")]
    [InlineData("-keep_first -filter_and", "two flags before it")]
    public void A_wrong_filter_is_refused(string flags, string words) =>
        Refuses($"filter-points --input ~/a.las --filter \"{flags}\" --output ~/out.las", words);

    [Theory]
    [InlineData("-keep_attribute_above 3 1", "extra attribute 3")]
    [InlineData("-translate_x 1e9", "cannot hold")]
    [InlineData("-set_return_number 16", "cannot hold")]
    public void A_filter_that_does_not_suit_the_file_fails(string flags, string words) =>
        Fails($"filter-points --input ~/a.las --filter \"{flags}\" --output ~/out.las", words);

    private static void Place(Row point, double x, double y, double z) =>
        (point["X"], point["Y"], point["Z"]) = (x, y, z);

    private static IEnumerable<(string Text, bool IsOpposite)> Spellings(string texts) =>
        from text in $"{texts}|{texts.Replace("gps_time", "gpstime", StringComparison.Ordinal)}".Split('|').Distinct()
        from prefix in text[0] == '#' ? ["-keep_", "-drop_"] : new[] { "" }
        select (prefix + text.TrimStart('#'), prefix == "-drop_");

    private Row[] Load(string name)
    {
        PointFile file = Points(name);
        (string Name, double[] Values)[] columns = [.. Names.Concat(["NIR", Extra]).Select(each => (each, file[each]))];
        return [.. columns[0].Values.Select(
            (_, index) => columns.ToDictionary(each => each.Name, each => each.Values[index]))];
    }

    private Row[] Filter(string flags)
    {
        Run($"filter-points --input ~/a.las --filter \"{flags}\" --output ~/out.las");
        return Load("out.las");
    }

    private void MustGive(string flags, IEnumerable<Row> expected) =>
        Assert.Equal(expected.SelectMany(point => point.Values), Filter(flags).SelectMany(point => point.Values));
}
