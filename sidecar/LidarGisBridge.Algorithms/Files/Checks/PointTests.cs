using System.Runtime.InteropServices;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Files.Checks;

/// <summary>The tests of one file that count its points one by one.</summary>
internal sealed class PointTests(LasHeader header)
{
    private static readonly Grid Cells = new(20);

    private static readonly (int Code, string Condition, string Message)[] Counted =
    [
        (1, "ReturnNumber == 0", "Points have a return number of 0."),
        (2, "NumberOfReturns == 0", "Points have 0 as their number of returns."),
        (3, "ReturnNumber > NumberOfReturns", "Points have a return number above their number of returns."),
        (13, "Withheld_flag", "Points are flagged as withheld."),
        (14, "Synthetic_flag", "Points are flagged as synthetic."),
        (15, "Keypoint_flag", "Points are flagged as key points."),
        (16, "UserData != 0", "Points have user data."),
        (17, "Z < 0", "Points lie below 0."),
        (18, "PointSourceID == 0", "Some points have a PointSourceID of 0, and others do not."),
    ];

    private static readonly PointFormula[] Conditions =
    [
        .. Counted.Select(test => new PointFormula(
            new ExpressionText("las_check", test.Condition), [.. StandardAttribute.All.Select(each => each.Name)])),
    ];

    private static readonly string[] Fillable = ["gpstime", "PointSourceID", "ScanDirectionFlag", "EdgeOfFlightline"];

    private readonly long[] counts = new long[Counted.Length];
    private readonly long[] byReturn = new long[16];
    private readonly Dictionary<Cell, int> lowest = [];

    private readonly Dictionary<string, ValueRange> ranges = ((string[])["X", "Y", "Z", "R", "G", "B", .. Fillable])
        .Where(name => header.Layout.Fields.HasFlag(StandardAttribute.Find(name)!.Field))
        .ToDictionary(name => name, _ => ValueRange.Empty);

    private bool hasGround;

    public void Add(PointSet points)
    {
        using var positions = new PooledArray<int>(points.Count);
        for (int test = 0; test < counts.Length; test++)
        {
            counts[test] += Conditions[test].Select(points, positions.Span);
        }

        foreach (string name in ranges.Keys)
        {
            ranges[name] = ranges[name].Union(ValueRange.Of(points, name));
        }

        foreach (byte returns in points.Columns.Returns)
        {
            byReturn[returns & 15]++;
        }

        hasGround |= points.Columns.Classification.Contains(PointClasses.Ground);
        NoteLowest(points);
    }

    public Finding?[] Findings() =>
    [
        .. Counted.Zip(counts).Where(test => test.First.Code != 18 || !ranges["PointSourceID"].IsZero)
            .Select(test => Finding.IfAny(test.Second, test.First.Code, test.First.Message)),
        .. Fillable.Select((name, index) =>
            Finding.If(ranges.GetValueOrDefault(name, ValueRange.Empty).IsZero, 8 + index, $"{name} is 0 everywhere.")),
        Finding.If(
            ranges.Any(range => range is { Key: "R" or "G" or "B", Value.Max: > 0 and <= byte.MaxValue }),
            4,
            "Colours have 8 bits instead of 16."),
        .. OfBounds(),
        Finding.If(
            header.CountsByReturn.Where((count, index) => count != byReturn[index + 1]).Any(),
            31,
            "The header's count for some return is wrong."),
        hasGround ? new Finding(40, "There are ground points.") : new Finding(41, "There are no ground points."),
        Finding.OfHeights(42, lowest.Values.Average(z => Math.Abs(header.Z.ToCoordinate(z))), 1),
    ];

    private Finding?[] OfBounds()
    {
        // How many steps the points reach beyond either end of the header's range.
        double[] Beyond(string name, Axis axis, double min, double max) =>
            [(min - ranges[name].Min) / axis.Scale, (ranges[name].Max - max) / axis.Scale];
        static bool IsOutside(double steps) => !(steps <= HeaderTests.Slack);
        Bounds box = header.Bounds;
        double[] plan = [.. Beyond("X", header.X, box.MinX, box.MaxX), .. Beyond("Y", header.Y, box.MinY, box.MaxY)];
        string actual = $"theirs is {new Box(ranges["X"].Min, ranges["Y"].Min, ranges["X"].Max, ranges["Y"].Max)}";
        return
        [
            Finding.If(plan.Any(IsOutside), 27, $"Points lie outside the header's box; {actual}."),
            Finding.If(plan.Min() < -HeaderTests.Slack, 28, $"The header's box is larger than the points; {actual}."),
            Finding.If(
                Beyond("Z", header.Z, box.MinZ, box.MaxZ).Any(IsOutside),
                29,
                $"Points lie outside the header's range of Z; theirs is {ranges["Z"].Min:0.###} to "
                + $"{ranges["Z"].Max:0.###}."),
        ];
    }

    private void NoteLowest(PointSet points)
    {
        ReadOnlySpan<int> x = points.Columns.X, y = points.Columns.Y, z = points.Columns.Z;
        for (int index = 0; index < z.Length; index++)
        {
            var cell = new Cell(
                Cells.ColumnOf(header.X.ToCoordinate(x[index])), Cells.RowOf(header.Y.ToCoordinate(y[index])));
            ref int least = ref CollectionsMarshal.GetValueRefOrAddDefault(lowest, cell, out bool exists);
            least = exists ? Math.Min(least, z[index]) : z[index];
        }
    }
}
