using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>
/// Finds where canopy has gone, from all pulses of both flights. That is in each square where no later pulse comes near
/// the earlier height, and the pulses are too many for that to be chance. Sparse flights so show only wider losses.
/// </summary>
internal sealed class LostCanopy : IDisposable
{
    public const int WidestRadius = 5;

    /// <summary>A canopy is gone when what is left is lower than this share of it.</summary>
    public const double ShareLeft = 0.6;

    private const int LeastDropCentimetres = 250;
    private const double Chance = 1e-4;

    /// <summary>A crown's edge can move this far in the wind.</summary>
    private const double SwayMetres = 1.5;

    /// <summary>Gaps between the lost crowns are a part of the loss, unless a square of this radius fits.</summary>
    private const int GapRadius = 2;

    /// <summary>This many echoes show that the later flight has seen one of the widest squares.</summary>
    private const int FewestEchoes = 3;

    private static readonly int[] Radii = [1, 2, 3, WidestRadius];

    private readonly EchoGrid earlier;
    private readonly EchoGrid later;
    private readonly EchoScale scale;
    private readonly Sheet formerCanopy;
    private readonly Sheet interior;

    /// <summary>For each cell, the most that the mean height of a square around it has fallen.</summary>
    private readonly Sheet drops;

    /// <param name="covered">It has 1 where both flights have been.</param>
    public LostCanopy(EchoGrid earlier, EchoGrid later, Sheet covered, EchoScale scale)
    {
        (this.earlier, this.later, this.scale) = (earlier, later, scale);
        formerCanopy = earlier.CloseGaps(scale.LowestCanopy, GapRadius);
        interior = covered.Least(WidestRadius);
        drops = new Sheet(later.Width, later.Height, 0);
    }

    /// <summary>Tests the squares around a cell, which must be <see cref="WidestRadius"/> inside the window.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Examine(int column, int row)
    {
        foreach (int radius in formerCanopy[column, row] > 0 ? Radii : [])
        {
            (EchoSums before, EchoSums after) =
                (earlier.SumAround(column, row, radius), later.SumAround(column, row, radius));
            if (after.Highest >= Math.Max(scale.LowestCanopy, ShareLeft * before.Highest))
            {
                return;
            }

            if (IsGone(before, after, radius, isInterior: interior[column, row] > 0))
            {
                Mark(column, row, radius, (float)before.HeightSum / before.Pulses - after.Highest);
            }
        }
    }

    /// <summary>Returns the centimetres that a cell has lost, or null if it is in no loss.</summary>
    public double? DropAt(int column, int row)
    {
        if (drops[column, row] == 0 || formerCanopy[column, row] == 0)
        {
            return null;
        }

        (EchoSums before, EchoSums after) = (earlier.SumAround(column, row, 0), later.SumAround(column, row, 0));
        return before.Pulses > 0 ? Math.Max(0, before.Highest - after.Highest) : drops[column, row];
    }

    public void Dispose()
    {
        formerCanopy.Dispose();
        interior.Dispose();
        drops.Dispose();
    }

    private bool IsGone(EchoSums before, EchoSums after, int radius, bool isInterior)
    {
        if (after.Highest >= ShareLeft * before.Highest || before.Highest - after.Highest < LeastDropCentimetres)
        {
            return false;
        }

        // At least this share of the earlier pulses was higher than every later one.
        double share = ((double)before.HeightSum / before.Pulses - after.Highest) / (before.Highest - after.Highest);
        double higher = share * before.Pulses;

        // Where a flight has hardly any pulses, the absence of high ones from a wide square has to do.
        bool isWideAndOpen = radius == WidestRadius && isInterior && after.Echoes >= FewestEchoes
            && after.Highest < scale.LowestCanopy && higher >= FewestEchoes;
        return share * (2 * radius + 1) * scale.CellMetres >= SwayMetres
            && (isWideAndOpen || PulsePairs.IsRare(higher, before.Pulses, after.Pulses, Chance));
    }

    private void Mark(int column, int row, int radius, float drop)
    {
        for (int line = row - radius; line <= row + radius; line++)
        {
            foreach (ref float cell in drops.Row(line).Slice(column - radius, 2 * radius + 1))
            {
                cell = Math.Max(cell, drop);
            }
        }
    }
}
