using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <summary>
/// The candidates of one tree that have been judged so far, in whole steps. Unlike <see cref="NeighbourSearch"/> it can
/// be added to: each candidate has its slot in a small grid from the start, and lies far away until it is added. A row
/// of cells is then one stretch of slots, which vector instructions go through without a branch.
/// </summary>
internal sealed class JudgedPoints
{
    private const double PointsInCell = 2;
    private const double FarAway = 1e100;

    /// <summary>Squared distances are whole, so this tells an outsider, and lets a member win a tie.</summary>
    private const double OutsiderMark = 0.5;

    private double[] x = [];
    private double[] y = [];
    private double[] marks = [];
    private int[] starts = [];
    private int[] nextSlots = [];
    private Box box;
    private int side;
    private double cellsPerStep;

    /// <summary>Forgets all points, and makes a slot for each candidate in a square.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Begin(Box square, ReadOnlySpan<int> candidates, ReadOnlySpan<Point2> places)
    {
        (box, side) = (square, (int)Math.Sqrt(candidates.Length / PointsInCell) + 1);
        cellsPerStep = side / (1.000001 * box.Width);
        int slotCount = candidates.Length + 2 * Vector256<double>.Count;
        if (x.Length < slotCount)
        {
            (x, y, marks) = (new double[2 * slotCount], new double[2 * slotCount], new double[2 * slotCount]);
            (starts, nextSlots) = (new int[4 * slotCount], new int[4 * slotCount]);
        }

        x.AsSpan(0, slotCount).Fill(FarAway);
        Span<int> ends = starts.AsSpan(0, side * side + 1);
        ends.Clear();
        foreach (int point in candidates)
        {
            (int column, int row) = CellOf(places[point]);
            ends[row * side + column + 1]++;
        }

        for (int cell = 1; cell < ends.Length; cell++)
        {
            ends[cell] += ends[cell - 1];
        }

        ends.CopyTo(nextSlots);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Point2 place, bool isMember)
    {
        (int column, int row) = CellOf(place);
        int slot = nextSlots[row * side + column]++;
        (x[slot], y[slot], marks[slot]) = (place.X, place.Y, OutsiderMark * (isMember ? 0 : 1));
    }

    /// <summary>
    /// Searches ever larger squares of cells, until nothing outside can be as near. A point must be there.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double SquaredDistance, bool IsMember) NearestTo(Point2 place)
    {
        (int column, int row) = CellOf(place);
        for (int cells = 1; ; cells *= 2)
        {
            double least = LeastIn(place, column, row, cells);
            if (least * cellsPerStep * cellsPerStep < cells * cells || cells >= side)
            {
                return (least, double.IsInteger(least));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Column, int Row) CellOf(Point2 place) => (
        double.ConvertToIntegerNative<int>((place.X - box.MinX) * cellsPerStep),
        double.ConvertToIntegerNative<int>((place.Y - box.MinY) * cellsPerStep));

    /// <summary>It may look at some slots beyond each row's, which can only find a nearer point sooner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double LeastIn(Point2 place, int column, int row, int cells)
    {
        (Vector256<double> east, Vector256<double> north) = (Vector256.Create(place.X), Vector256.Create(place.Y));
        Vector256<double> least = Vector256.Create(double.MaxValue);
        (int first, int end) = (Math.Max(column - cells, 0), Math.Min(column + cells + 1, side));
        for (int line = Math.Max(row - cells, 0); line <= Math.Min(row + cells, side - 1); line++)
        {
            for (int slot = starts[line * side + first], last = starts[line * side + end]; slot < last; slot += 8)
            {
                least = Vector256.MinNative(
                    least, Vector256.MinNative(Marked(slot, east, north), Marked(slot + 4, east, north)));
            }
        }

        Vector128<double> half = Vector128.MinNative(least.GetLower(), least.GetUpper());
        return double.MinNative(half[0], half[1]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<double> Marked(int slot, Vector256<double> east, Vector256<double> north)
    {
        (Vector256<double> across, Vector256<double> along) =
            (Vector256.Create(x, slot) - east, Vector256.Create(y, slot) - north);
        return across * across + along * along + Vector256.Create(marks, slot);
    }
}
