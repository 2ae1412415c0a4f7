using System.Runtime.CompilerServices;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <param name="Tolerance">A crown with less relief than this where it meets another is absorbed.</param>
/// <param name="Radius">Of the square of a cell's neighbours, in cells.</param>
internal sealed record FloodRules(double LowestHeight, double Tolerance, int Radius);

/// <summary>Floods a canopy from the top down, by the rules of EBImage's watershed, which lidR uses.</summary>
internal sealed class Watershed(Raster canopy, FloodRules rules)
{
    private const int None = -1;

    /// <summary>Leads from a flooded cell towards its peak, which leads to itself.</summary>
    private readonly int[] parents = [.. Enumerable.Repeat(None, canopy.Window.CellCount)];

    private readonly double[] heights = canopy.Cells.ToArray();
    private readonly bool[] isQueued = new bool[canopy.Window.CellCount];
    private readonly Queue<int> touching = [];
    private readonly List<int> around = [];
    private readonly List<int> crowns = [];

    /// <summary>The peak of each cell, or -1.</summary>
    public int[] Flood()
    {
        int[] order = [.. Enumerable.Range(0, heights.Length)
            .Where(cell => heights[cell] >= rules.LowestHeight && heights[cell] > 0)
            .OrderByDescending(cell => heights[cell])];
        for (int first = 0, end = 0; first < order.Length; first = end)
        {
            while (end < order.Length && heights[order[end]] == heights[order[first]])
            {
                end++;
            }

            FloodLevel(order.AsSpan(first..end));
        }

        return [.. Enumerable.Range(0, parents.Length).Select(cell => parents[cell] == None ? None : PeakOf(cell))];
    }

    /// <summary>Cells beside a crown go first, so that a plateau gives one peak at most.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FloodLevel(ReadOnlySpan<int> level)
    {
        foreach (int cell in level.Length > 1 ? level : [])
        {
            LookAround(cell);
            Enqueue(cell, crowns.Count > 0);
        }

        foreach (int start in level)
        {
            Drain();
            Enqueue(start, true);
        }

        Drain();
    }

    private void Enqueue(int cell, bool isReady)
    {
        if (isReady && !isQueued[cell])
        {
            isQueued[cell] = true;
            touching.Enqueue(cell);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Drain()
    {
        while (touching.TryDequeue(out int cell))
        {
            LookAround(cell);
            Join(cell);
            foreach (int neighbour in around)
            {
                Enqueue(neighbour, heights[neighbour] == heights[cell]);
            }
        }
    }

    /// <summary>Lists the cell's neighbours that are not flooded, and the crowns of those that are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LookAround(int cell)
    {
        around.Clear();
        crowns.Clear();
        (int row, int column) = Math.DivRem(cell, canopy.Width);
        (int west, int east) = (Math.Max(column - rules.Radius, 0), Math.Min(column + rules.Radius, canopy.Width - 1));
        int lastLine = Math.Min(row + rules.Radius, canopy.Height - 1);
        for (int line = Math.Max(row - rules.Radius, 0); line <= lastLine; line++)
        {
            for (int other = line * canopy.Width + west; other <= line * canopy.Width + east; other++)
            {
                if (parents[other] == None)
                {
                    around.Add(other);
                }
                else if (PeakOf(other) is var peak && !crowns.Contains(peak))
                {
                    crowns.Add(peak);
                }
            }
        }
    }

    private void Join(int cell) =>
        parents[cell] = crowns.Count == 0 ? cell : crowns.Count == 1 ? crowns[0] : Merge(cell);

    /// <summary>
    /// Returns the crown that takes a cell between several, having absorbed those that hardly stand out.
    /// </summary>
    private int Merge(int cell)
    {
        bool StandsOut(int peak) => heights[peak] - heights[cell] >= rules.Tolerance;
        double Distance(int peak) => Math.Pow(peak % canopy.Width - cell % canopy.Width, 2)
            + Math.Pow(peak / canopy.Width - cell / canopy.Width, 2);

        int winner = crowns.MinBy(peak => (StandsOut(peak) ? Distance(peak) : double.MaxValue, -heights[peak], peak));
        foreach (int peak in crowns.Where(peak => !StandsOut(peak)))
        {
            parents[peak] = winner;
        }

        return winner;
    }

    private int PeakOf(int cell)
    {
        while (parents[cell] != cell)
        {
            cell = parents[cell] = parents[parents[cell]];
        }

        return cell;
    }
}
