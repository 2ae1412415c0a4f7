using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>What the echoes of one cell or of several add up to. Heights are in centimetres.</summary>
/// <param name="Pulses">The number of first returns.</param>
/// <param name="HeightSum">The sum of their heights.</param>
/// <param name="Echoes">The number of all echoes.</param>
internal record struct EchoSums(int Pulses, long HeightSum, int Echoes, int Highest, bool HasGround)
{
    public readonly EchoSums With(in EchoSums other) => new(
        Pulses + other.Pulses,
        HeightSum + other.HeightSum,
        Echoes + other.Echoes,
        Math.Max(Highest, other.Highest),
        HasGround | other.HasGround);
}

/// <summary>The echoes of one flight in a window, by cell. Columns and rows count from the window's corner.</summary>
internal sealed class EchoGrid : IDisposable
{
    private const int HighestGround = 15;

    private readonly PooledArray<EchoSums> cells;
    private readonly PooledArray<int> starts;
    private PooledArray<Echo> pulses;
    private int count;

    public EchoGrid(CellWindow window, int mostEchoes)
    {
        (Window, Width, Height) = (window, (int)window.Width, (int)window.Height);
        cells = new PooledArray<EchoSums>(window.CellCount);
        starts = new PooledArray<int>(window.CellCount + 1);
        pulses = new PooledArray<Echo>(mostEchoes);
        cells.Span.Clear();
    }

    public CellWindow Window { get; }

    public int Width { get; }

    public int Height { get; }

    /// <summary>Row by row.</summary>
    public ReadOnlySpan<EchoSums> Cells => cells.Span;

    /// <summary>The first returns, cell by cell.</summary>
    public ReadOnlySpan<Echo> Pulses => pulses.Span[..count];

    /// <summary>Takes those echoes of a square that lie in the window, given where that square's corner is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<PackedEcho> echoes, int west, int north)
    {
        Span<EchoSums> sums = cells.Span;
        Span<Echo> kept = pulses.Span;
        foreach (PackedEcho packed in echoes)
        {
            bool isFirst = packed.Height >= 0;
            var echo = new Echo(west + packed.East, north + packed.South, isFirst ? packed.Height : ~packed.Height);
            if ((uint)(echo.East >> EchoScale.CellBits) < Width && (uint)(echo.South >> EchoScale.CellBits) < Height)
            {
                ref EchoSums cell = ref sums[CellOf(echo)];
                cell = cell.With(new EchoSums(
                    isFirst ? 1 : 0, isFirst ? echo.Height : 0, 1, echo.Height, echo.Height <= HighestGround));
                kept[count] = echo;
                count += isFirst ? 1 : 0;
            }
        }
    }

    /// <summary>Sorts the pulses by cell. This must follow the last <see cref="Add"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Finish()
    {
        Span<int> first = starts.Span;
        int end = 0;
        for (int cell = 0; cell < first.Length; cell++)
        {
            first[cell] = end += cell < first.Length - 1 ? cells[cell].Pulses : 0;
        }

        var sorted = new PooledArray<Echo>(count);
        Span<Echo> target = sorted.Span;
        foreach (Echo echo in Pulses)
        {
            target[--first[CellOf(echo)]] = echo;
        }

        pulses.Dispose();
        pulses = sorted;
    }

    /// <summary>Adds up a square around a cell. The square must lie in the window.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public EchoSums SumAround(int column, int row, int radius)
    {
        EchoSums sums = default;
        for (int line = row - radius; line <= row + radius; line++)
        {
            foreach (ref readonly EchoSums cell in Cells.Slice(line * Width + column - radius, 2 * radius + 1))
            {
                sums = sums.With(cell);
            }
        }

        return sums;
    }

    /// <summary>Lists the pulses of that square.</summary>
    public void GatherAround(int column, int row, int radius, List<Echo> found)
    {
        found.Clear();
        for (int line = row - radius; line <= row + radius; line++)
        {
            int cell = line * Width + column;
            found.AddRange(pulses.Span[starts[cell - radius]..starts[cell + radius + 1]]);
        }
    }

    /// <summary>Lists the pulses within some steps of a place.</summary>
    public void GatherNear(Echo place, int distance, List<Echo> found)
    {
        int radius = (distance >> EchoScale.CellBits) + 1;
        GatherAround(place.East >> EchoScale.CellBits, place.South >> EchoScale.CellBits, radius, found);
        found.RemoveAll(echo => echo.SquaredDistanceTo(place) > (long)distance * distance);
    }

    /// <summary>
    /// Returns 1 for the cells that reach a height, and for those in gaps between them in which no square of some
    /// radius fits. It is right from twice that radius inside the window.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Sheet CloseGaps(int height, int radius)
    {
        using var reached = new Sheet(Width, Height, 0);
        Span<float> marks = reached.Cells;
        for (int cell = 0; cell < marks.Length; cell++)
        {
            marks[cell] = cells[cell].Echoes > 0 && cells[cell].Highest >= height ? 1 : 0;
        }

        using Sheet spread = reached.Greatest(radius);
        return spread.Least(radius);
    }

    public void Dispose()
    {
        cells.Dispose();
        starts.Dispose();
        pulses.Dispose();
    }

    private int CellOf(Echo echo) => (echo.South >> EchoScale.CellBits) * Width + (echo.East >> EchoScale.CellBits);
}
