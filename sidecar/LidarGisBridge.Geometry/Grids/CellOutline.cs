namespace LidarGisBridge.Geometry.Grids;

/// <summary>A cell, or its north-west corner.</summary>
internal readonly record struct Cell(long Column, long Row);

/// <summary>Traces a set of cells as polygons that are valid by the OGC's rules: no ring touches itself.</summary>
internal static class CellOutline
{
    /// <summary>East, north, west, south: each is a left turn from the one before.</summary>
    private static readonly Cell[] Steps = [new(1, 0), new(0, -1), new(-1, 0), new(0, 1)];

    /// <summary>The corner at which a cell's edge in each direction starts, so that the cell is on its left.</summary>
    private static readonly Cell[] EdgeStarts = [new(0, 1), new(1, 1), new(1, 0), new(0, 0)];

    /// <summary>
    /// A polygon for each group of cells joined by their sides: its anticlockwise shell, then its holes. Rings list
    /// corners only, and are not closed.
    /// </summary>
    public static List<List<List<Cell>>> Trace(ReadOnlySpan<Cell> cells)
    {
        CellWindow window = default;
        foreach (Cell cell in cells)
        {
            window = window.Union(new CellWindow(cell.Column - 1, cell.Row - 1, 3, 3));
        }

        int[] parts = new int[window.CellCount];
        foreach (Cell cell in cells)
        {
            parts[window.IndexOf(cell.Column, cell.Row)] = -1;
        }

        var tracer = new Tracer(window, parts);
        for (int index = 0; index < parts.Length; index++)
        {
            tracer.Visit(index);
        }

        return tracer.Polygons;
    }

    /// <param name="parts">0 outside, -1 for a cell not reached yet, else the number of its polygon from 1.</param>
    private sealed class Tracer(CellWindow window, int[] parts)
    {
        private const int West = 2;

        private readonly byte[] tracedEdges = new byte[parts.Length];
        private readonly int[] offsets = [.. Steps.Select(step => (int)(step.Row * window.Width + step.Column))];

        public List<List<List<Cell>>> Polygons { get; } = [];

        /// <summary>
        /// Going row by row, a part is first met at a north edge of its shell, and holes at one of theirs.
        /// </summary>
        public void Visit(int index)
        {
            if (parts[index] < 0)
            {
                Polygons.Add([]);
                Fill(index, Polygons.Count);
            }

            int part = parts[index];
            if (part > 0 && parts[index + offsets[RightOf(West)]] != part && (tracedEdges[index] & 1 << West) == 0)
            {
                Polygons[part - 1].Add(TraceRing(index, part));
            }
        }

        private static int RightOf(int direction) => (direction + 3) % 4;

        private void Fill(int start, int part)
        {
            var open = new Stack<int>([start]);
            parts[start] = part;
            while (open.TryPop(out int index))
            {
                foreach (int offset in offsets)
                {
                    if (parts[index + offset] < 0)
                    {
                        parts[index + offset] = part;
                        open.Push(index + offset);
                    }
                }
            }
        }

        /// <summary>
        /// Where two cells of a part meet only at a corner, the gaps beside them belong to different rings. Turning
        /// right there keeps to one gap.
        /// </summary>
        private List<Cell> TraceRing(int index, int part)
        {
            var ring = new List<Cell>();
            int direction = West;
            while ((tracedEdges[index] & 1 << direction) == 0)
            {
                tracedEdges[index] |= (byte)(1 << direction);
                int ahead = index + offsets[direction];
                int diagonal = ahead + offsets[RightOf(direction)];
                if (parts[diagonal] != part && parts[ahead] == part)
                {
                    index = ahead;
                    continue;
                }

                (index, direction) = parts[diagonal] == part
                    ? (diagonal, RightOf(direction))
                    : (index, (direction + 1) % 4);
                (long row, long column) = Math.DivRem(index, window.Width);
                Cell corner = EdgeStarts[direction];
                ring.Add(new Cell(window.Column + column + corner.Column, window.Row + row + corner.Row));
            }

            return ring;
        }
    }
}
