using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Points;

internal sealed class SortPoints : Algorithm
{
    private static readonly ChoiceParameter Method = new("method", "Order", "space", "time")
    {
        Help = "space sorts into squares, and within each by time. time sorts by GPS time and return number alone, as "
            + "the scanner recorded the points.",
    };

    private static readonly NumberParameter Size = new("res", "Side of a square", NumberRange.Positive)
    {
        Help = "Smaller squares make a small area quicker to read, and the file larger.",
        DefaultMetres = 50,
        Unit = Unit.Length,
        Methods = ["space"],
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = new("output", "Sorted points", ParameterKind.PointsOutput)
    {
        Help = "One .las or .laz for all points; or a folder, a .vpc or a name with {ORIGINALFILENAME} for one file "
            + "for each input file.",
        IsRequired = true,
    };

    public override Declaration Declaration { get; } = new("sort_points", "Sort points", Groups.Points)
    {
        Help = """
            Writes the same points in another order. Sorted in space, a part of a file is quick to read, above all after
            write_lax. Sorted in time, a file compresses best. Equal points keep their order, and a file may be larger
            than memory.
            """,
        Example = "--input tiles --output sorted",
        Tags = ["order", "lassort", "lasoptimize", "gpstime"],
        Parameters = [Method, Size, Output],
    };

    public override void Build(Step step)
    {
        Grid? squares = step.Get(Method) == "space" ? new Grid(step.Get(Size)) : null;
        if (squares is null)
        {
            PopulatedFields.RequireTimes(step.Points, "method time");
        }

        step.Outputs.WriteSorted(
            Output, step.Points, (points, header, keys) => FindKeys(points, header, squares, keys));
    }

    private static void FindKeys(PointColumns points, LasHeader header, Grid? squares, Span<RecordKey> keys)
    {
        ReadOnlySpan<double> times = points.Has(PointFields.GpsTime) ? points.GpsTime : [];
        for (int index = 0; index < keys.Length; index++)
        {
            ulong square = squares is { } grid
                ? Spread(grid.RowOf(header.Y.ToCoordinate(points.Y[index]))) << 1
                    | Spread(grid.ColumnOf(header.X.ToCoordinate(points.X[index])))
                : 0;
            keys[index] = times.IsEmpty
                ? new RecordKey(square, 0, 0)
                : new RecordKey(square, times[index], points.Returns[index] & 15);
        }
    }

    /// <summary>Puts a zero after each bit. Interleaved, rows and columns then keep neighbours together (Morton).
    /// </summary>
    private static ulong Spread(long line)
    {
        ulong bits = (uint)(line - int.MinValue);
        bits = (bits | bits << 16) & 0x0000FFFF0000FFFF;
        bits = (bits | bits << 8) & 0x00FF00FF00FF00FF;
        bits = (bits | bits << 4) & 0x0F0F0F0F0F0F0F0F;
        bits = (bits | bits << 2) & 0x3333333333333333;
        return (bits | bits << 1) & 0x5555555555555555;
    }
}
