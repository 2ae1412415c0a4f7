using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LidarGisBridge.Geometry.Grids;

/// <summary>A cell, or its north-west corner.</summary>
internal readonly record struct Cell(long Column, long Row);

/// <summary>
/// Traces sets of cells as polygons that are valid by the OGC's rules: no ring touches itself. There is a polygon for
/// each group of cells joined by their sides. One outline serves for many sets, since crowns come by the million.
/// </summary>
internal sealed class CellOutline
{
    private const int West = 2;
    private const int Outside = 0;
    private const int Unreached = -1;

    /// <summary>The corner at which a cell's edge in each direction starts, so that the cell is on its left.</summary>
    private static readonly Cell[] EdgeStarts = [new(0, 1), new(1, 1), new(1, 0), new(0, 0)];

    private readonly List<Ring> rings = [];
    private readonly List<Cell> corners = [];
    private readonly List<int> ringCounts = [];
    private readonly Stack<int> open = [];

    /// <summary>The steps east, north, west and south: each is a left turn from the one before.</summary>
    private readonly int[] steps = [1, 0, -1, 0];
    private CellWindow window;
    private Place[] places = [];

    /// <summary>For each polygon.</summary>
    public ReadOnlySpan<int> RingCounts => CollectionsMarshal.AsSpan(ringCounts);

    public int RingCount => rings.Count;

    public int CornerCount => corners.Count;

    /// <summary>Rings go polygon by polygon: an anticlockwise shell, then its holes. They are not closed.</summary>
    public ReadOnlySpan<Cell> CornersOf(int ring) =>
        CollectionsMarshal.AsSpan(corners)[rings[ring].Start..rings[ring].End];

    /// <summary>Replaces the polygons with those of these cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Trace(ReadOnlySpan<Cell> cells)
    {
        rings.Clear();
        corners.Clear();
        ringCounts.Clear();
        Mark(cells);
        for (int index = 0; index < window.CellCount; index++)
        {
            Visit(index);
        }

        rings.Sort(static (first, second) => (first.Polygon, first.Start).CompareTo((second.Polygon, second.Start)));
    }

    private static int RightOf(int direction) => (direction + 3) & 3;

    private int StepTo(int direction) => steps[direction];

    private void Mark(ReadOnlySpan<Cell> cells)
    {
        (long west, long north, long east, long south) = (long.MaxValue, long.MaxValue, long.MinValue, long.MinValue);
        foreach (Cell cell in cells)
        {
            (west, east) = (Math.Min(west, cell.Column), Math.Max(east, cell.Column));
            (north, south) = (Math.Min(north, cell.Row), Math.Max(south, cell.Row));
        }

        window = cells.IsEmpty ? default : CellWindow.Between(west - 1, north - 1, east + 2, south + 2);
        (steps[1], steps[3]) = (-(int)window.Width, (int)window.Width);

        places = places.Length < window.CellCount ? new Place[window.CellCount] : places;
        Array.Clear(places, 0, window.CellCount);
        foreach (Cell cell in cells)
        {
            places[window.IndexOf(cell.Column, cell.Row)].Polygon = Unreached;
        }
    }

    /// <summary>
    /// Going row by row, a polygon is first met at a north edge of its shell, and holes at one of theirs.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Visit(int index)
    {
        if (places[index].Polygon == Unreached)
        {
            ringCounts.Add(0);
            Fill(index, ringCounts.Count);
        }

        int polygon = places[index].Polygon;
        if (polygon != Outside && places[index + StepTo(RightOf(West))].Polygon != polygon && !IsTraced(index, West))
        {
            int start = corners.Count;
            TraceRing(index, polygon);
            rings.Add(new Ring(polygon, start, corners.Count));
            ringCounts[polygon - 1]++;
        }
    }

    private bool IsTraced(int index, int direction) => (places[index].TracedEdges & 1 << direction) != 0;

    private void Fill(int start, int polygon)
    {
        places[start].Polygon = polygon;
        open.Push(start);
        while (open.TryPop(out int index))
        {
            for (int direction = 0; direction < EdgeStarts.Length; direction++)
            {
                int beside = index + StepTo(direction);
                if (places[beside].Polygon == Unreached)
                {
                    places[beside].Polygon = polygon;
                    open.Push(beside);
                }
            }
        }
    }

    /// <summary>
    /// Where two cells of a polygon meet only at a corner, the gaps beside them belong to different rings. Turning
    /// right there keeps to one gap.
    /// </summary>
    private void TraceRing(int index, int polygon)
    {
        int direction = West;
        while (!IsTraced(index, direction))
        {
            places[index].TracedEdges |= (byte)(1 << direction);
            int ahead = index + StepTo(direction);
            int diagonal = ahead + StepTo(RightOf(direction));
            if (places[diagonal].Polygon != polygon && places[ahead].Polygon == polygon)
            {
                index = ahead;
                continue;
            }

            (index, direction) = places[diagonal].Polygon == polygon
                ? (diagonal, RightOf(direction))
                : (index, (direction + 1) & 3);
            Cell cell = window.CellAt(index);
            corners.Add(new Cell(cell.Column + EdgeStarts[direction].Column, cell.Row + EdgeStarts[direction].Row));
        }
    }

    private readonly record struct Ring(int Polygon, int Start, int End);

    private struct Place
    {
        /// <summary>Counted from 1, once the cell is reached.</summary>
        public int Polygon;

        /// <summary>A bit for each direction.</summary>
        public byte TracedEdges;
    }
}
