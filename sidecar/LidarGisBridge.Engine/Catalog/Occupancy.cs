using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>A part of a file in which the points are spread about evenly.</summary>
/// <param name="IsStray">Whether its points are a few that lie far from all others of the file.</param>
internal readonly record struct DataPart(Box Box, long PointCount, bool IsStray = false);

/// <summary>
/// Counts a file's points in coarse cells, and divides its box by where they really are. With those parts, time and
/// memory follow the points and not the box around them. Any thread may add points.
/// </summary>
internal sealed class Occupancy
{
    private const double CellMetres = 16;
    private const int MostCuts = 12;

    /// <summary>A part reaches this many cells beyond its points, so that only wide voids belong to no part.</summary>
    private const int MarginCells = 3;

    /// <summary>A part of this many cells along a side is left whole, unless it has many points.</summary>
    private const int SmallSideCells = 32;
    private const int ManyPoints = 100_000;

    /// <summary>Points are strays when this many cells, about a kilometre, lie between them and all others.</summary>
    private const int StrayGapCells = 56;
    private const int MostStrays = 100;

    private readonly Dictionary<Cell, long> counts = [];
    private readonly Lattice lattice;
    private readonly (int X, int Y) shifts;

    public Occupancy(LasHeader header)
    {
        lattice = Lattice.Of(header);
        bool areDegrees = header.X.Scale <= 1e-5 && new Box(-360, -90, 360, 90).Contains(header.Bounds.ToBox());
        double size = areDegrees ? CellMetres / 111_000 : CellMetres;
        int ShiftFor(Axis axis) => (int)Math.Clamp(Math.Round(Math.Log2(size / axis.Scale)), 0, 30);
        shifts = (ShiftFor(header.X), ShiftFor(header.Y));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(PointColumns points)
    {
        ReadOnlySpan<int> x = points.X;
        ReadOnlySpan<int> y = points.Y;
        var own = new Dictionary<Cell, long>();
        for (int start = 0, end; start < x.Length; start = end)
        {
            (int column, int row) = (x[start] >> shifts.X, y[start] >> shifts.Y);
            end = start + 1;
            while (end < x.Length && x[end] >> shifts.X == column && y[end] >> shifts.Y == row)
            {
                end++;
            }

            CollectionsMarshal.GetValueRefOrAddDefault(own, new Cell(column, row), out _) += end - start;
        }

        lock (counts)
        {
            foreach ((Cell cell, long count) in own)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(counts, cell, out _) += count;
            }
        }
    }

    /// <summary>Returns parts that do not overlap, and that hold all points. They lie within a box.</summary>
    public DataPart[] Divide(Box whole)
    {
        var parts = new List<(CellWindow Cells, long Count)>();
        if (counts.Count > 0)
        {
            Divide(Around(counts).Expand(MarginCells), [.. counts], MostCuts, parts);
        }

        bool[] isStray = FindStrays(parts);
        return [.. parts.Select((part, index) =>
            new DataPart(BoxOf(part.Cells).Intersect(whole), part.Count, isStray[index]))];
    }

    private static CellWindow Around(IEnumerable<KeyValuePair<Cell, long>> cells) => cells.Aggregate(
        default(CellWindow), (all, cell) => all.Union(new CellWindow(cell.Key.Column, cell.Key.Row, 1, 1)));

    private static void Divide(
        CellWindow window, KeyValuePair<Cell, long>[] cells, int cutsLeft, List<(CellWindow, long)> parts)
    {
        CellWindow tight = Around(cells);
        long total = cells.Sum(cell => cell.Value);
        bool isEven = cells.Max(cell => cell.Value) <= 3.0 * total / tight.Width / tight.Height;
        bool isSmall = Math.Max(tight.Width, tight.Height) <= SmallSideCells && total <= ManyPoints;
        if (isEven || isSmall || cutsLeft == 0)
        {
            parts.Add((window.Intersect(tight.Expand(MarginCells)), total));
            return;
        }

        (long column, long row) = (tight.Column + tight.Width / 2, tight.Row + tight.Height / 2);
        CellWindow[] halves = tight.Width >= tight.Height
            ?
            [
                window with { Width = column - window.Column },
                window with { Column = column, Width = window.EndColumn - column },
            ]
            : [window with { Height = row - window.Row }, window with { Row = row, Height = window.EndRow - row }];
        foreach (CellWindow half in halves)
        {
            var inside = Array.FindAll(cells, cell => half.Contains(cell.Key.Column, cell.Key.Row));
            Divide(half, inside, cutsLeft - 1, parts);
        }
    }

    /// <summary>Strays are groups of parts with under a hundredth of the points, and with few together.</summary>
    private static bool[] FindStrays(List<(CellWindow Cells, long Count)> parts)
    {
        var groups = new DisjointSets(parts.Count);
        for (int part = 0; part < parts.Count; part++)
        {
            CellWindow near = parts[part].Cells.Expand(StrayGapCells);
            for (int other = 0; other < part; other++)
            {
                if (!near.Intersect(parts[other].Cells).IsEmpty)
                {
                    groups.Join(part, other);
                }
            }
        }

        Dictionary<int, long> totals = parts.Index()
            .AggregateBy(part => groups.Find(part.Index), 0L, (sum, part) => sum + part.Item.Count)
            .ToDictionary();
        long most = Math.Min(MostStrays, totals.Values.Sum() / 100);
        bool areFew = 100 * totals.Values.Where(total => total <= most).Sum() <= totals.Values.Sum();
        return [.. parts.Select((_, part) => areFew && totals[groups.Find(part)] <= most)];
    }

    /// <summary>Rows count northwards here. The edges lie between two steps, where no point can.</summary>
    private Box BoxOf(CellWindow cells) => lattice.ToMap(new Box(
        (cells.Column << shifts.X) - 0.5,
        (cells.Row << shifts.Y) - 0.5,
        (cells.EndColumn << shifts.X) - 0.5,
        (cells.EndRow << shifts.Y) - 0.5));
}
