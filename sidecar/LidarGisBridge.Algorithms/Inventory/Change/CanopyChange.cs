using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>How the canopy of each cell has changed. All bands are empty where a flight has not been.</summary>
internal sealed class CanopyChange : RasterStage
{
    /// <summary>It has 1 where canopy has gone.</summary>
    public const int LossBand = 0;

    /// <summary>It has the later height minus the earlier one.</summary>
    public const int ChangeBand = 1;

    /// <summary>It has the same where both flights show canopy, outside the losses.</summary>
    public const int GrowthBand = 2;

    /// <summary>It has 1 where both flights have been.</summary>
    public const int CoveredBand = 3;

    /// <summary>A flight has not been where a square of this radius, in cells, has no echo.</summary>
    private const int GapRadius = 7;

    /// <summary>A cell with too few pulses of either flight takes those of a square up to this radius.</summary>
    private const int WidestPairing = 3;

    private const int Margin = 2 * GapRadius + 2 * LostCanopy.WidestRadius;

    private readonly AlignedFlights flights;

    public CanopyChange(AlignedFlights flights)
        : base(flights.Later.Terrain.Layout, "loss", "height_change", "growth", "covered")
    {
        this.flights = flights;
        Reads(flights, Margin * Grid.CellSize);
    }

    public override Needs Needs =>
        base.Needs with { OutputMargin = GapRadius * Grid.CellSize, FinestCell = Grid.CellSize / 4 };

    private EchoScale Scale => flights.Scale;

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        var result = new Raster(window, Bands.Count);
        CellWindow inside = window.Intersect(Extent);
        if (inside.IsEmpty)
        {
            return result;
        }

        CellWindow padded = inside.Expand(Margin);
        using EchoGrid earlier = flights.ReadEarlier(padded), later = flights.Later.Echoes.Read(padded);
        using Sheet covered = CoveredByBoth(earlier, later);
        using var losses = new LostCanopy(earlier, later, covered, Scale);
        ForEachCell(chunk, covered, Margin - LostCanopy.WidestRadius, losses.Examine);
        var pairs = new PulsePairs();
        ForEachCell(chunk, covered, Margin, (column, row) =>
        {
            int cell = window.IndexOf(padded.Column + column, padded.Row + row);
            result.Band(CoveredBand)[cell] = 1;
            if (losses.DropAt(column, row) is { } drop)
            {
                (result.Band(LossBand)[cell], result.Band(ChangeBand)[cell]) = (1, Scale.ToHeight(-drop));
            }
            else if (Pair(earlier, later, column, row, pairs) is var (before, after))
            {
                double change = result.Band(ChangeBand)[cell] = Scale.ToHeight(after - before);
                result.Band(GrowthBand)[cell] = Math.Min(before, after) >= Scale.LowestCanopy ? change : double.NaN;
            }
        });
        return result;
    }

    private static Sheet CoveredByBoth(EchoGrid earlier, EchoGrid later)
    {
        using Sheet first = earlier.CloseGaps(0, GapRadius);
        Sheet both = later.CloseGaps(0, GapRadius);
        Span<float> cells = both.Cells;
        for (int cell = 0; cell < cells.Length; cell++)
        {
            cells[cell] *= first.Cells[cell];
        }

        return both;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ForEachCell(Chunk chunk, Sheet covered, int margin, Action<int, int> visit)
    {
        for (int row = margin; row < covered.Height - margin; row++)
        {
            chunk.Cancellation.ThrowIfCancellationRequested();
            for (int column = margin; column < covered.Width - margin; column++)
            {
                if (covered[column, row] > 0)
                {
                    visit(column, row);
                }
            }
        }
    }

    private static (int, int)? Pair(EchoGrid earlier, EchoGrid later, int column, int row, PulsePairs pairs)
    {
        for (int radius = 0; radius <= WidestPairing; radius++)
        {
            earlier.GatherAround(column, row, radius, pairs.Earlier);
            later.GatherAround(column, row, radius, pairs.Later);
            if (pairs.Count >= PulsePairs.Fewest)
            {
                break;
            }
        }

        return pairs.Count > 0 ? pairs.Highest() : null;
    }
}
