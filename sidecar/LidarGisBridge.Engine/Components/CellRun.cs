using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Components;

/// <summary>
/// Which cells or voxels are neighbours. The value is the number of axes along which they may differ.
/// </summary>
internal enum Connectivity
{
    /// <summary>A cell has 4 neighbours, and a voxel 6.</summary>
    Sides = 1,

    /// <summary>A cell has 8 neighbours, and a voxel 18.</summary>
    Edges = 2,

    /// <summary>A cell has 8 neighbours, and a voxel 26.</summary>
    Corners = 3,
}

/// <summary>Cells or voxels that lie side by side in one row. Runs sort by layer, row and column.</summary>
internal readonly record struct CellRun(long Layer, long Row, long Column, int Length) : IComparable<CellRun>
{
    /// <summary>
    /// The rows, as steps in layer and row, in which a run can have a neighbour that sorts before it.
    /// </summary>
    private static readonly (int Layers, int Rows)[] EarlierRows = [(0, 0), (0, -1), (-1, -1), (-1, 0), (-1, 1)];

    /// <summary>The index of the part of a component that it belongs to.</summary>
    public int Part { get; init; }

    public CellWindow Cells => new(Column, Row, Length, 1);

    private long LastColumn => Column + Length - 1;

    /// <summary>Reports each pair of sorted runs that are neighbours, by their places in the list.</summary>
    public static void Link(ReadOnlySpan<CellRun> runs, Connectivity connectivity, Action<int, int> join)
    {
        foreach ((int layers, int rows) in EarlierRows)
        {
            int axesLeft = (int)connectivity - Math.Abs(layers) - Math.Abs(rows);
            if (axesLeft >= 0)
            {
                Link(runs, layers, rows, slack: Math.Min(axesLeft, 1), join);
            }
        }
    }

    /// <summary>Returns the place of the sorted run that holds a voxel, or a negative number.</summary>
    public static int Find(ReadOnlySpan<CellRun> runs, long column, long row, long layer)
    {
        int place = runs.BinarySearch(new CellRun(layer, row, column, 1));
        place = place >= 0 ? place : ~place - 1;
        return place >= 0 && runs[place].IsIn(layer, row) && column <= runs[place].LastColumn ? place : -1;
    }

    public int CompareTo(CellRun other) =>
        Layer != other.Layer ? Layer.CompareTo(other.Layer)
        : Row != other.Row ? Row.CompareTo(other.Row)
        : Column.CompareTo(other.Column);

    /// <param name="slack">By how many columns two runs may miss each other.</param>
    private static void Link(ReadOnlySpan<CellRun> runs, int layers, int rows, int slack, Action<int, int> join)
    {
        int first = 0;
        for (int index = 0; index < runs.Length; index++)
        {
            CellRun run = runs[index];
            var start = new CellRun(run.Layer + layers, run.Row + rows, run.Column - slack, 1);
            while (first < index && (runs[first] with { Column = runs[first].LastColumn }).CompareTo(start) < 0)
            {
                first++;
            }

            for (int other = first;
                other < index && runs[other].IsIn(start.Layer, start.Row)
                    && runs[other].Column <= run.LastColumn + slack;
                other++)
            {
                join(index, other);
            }
        }
    }

    private bool IsIn(long layer, long row) => Layer == layer && Row == row;
}
