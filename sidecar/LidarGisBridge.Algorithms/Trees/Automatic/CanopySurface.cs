using System.Numerics;
using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Trees.Automatic;

/// <summary>The upper surface of the canopy, from the highest return in each cell. It is 0 off the survey.</summary>
internal sealed class CanopySurface
{
    /// <summary>A cell depends on those within this many rows and columns.</summary>
    public const int Reach = 2 * FillingRounds;

    /// <summary>Gaps between pulses are bridged up to twice this many cells.</summary>
    private const int FillingRounds = 3;

    private static readonly float[] Neighbours = [1, 0.25f];

    private readonly Sheets sheets;

    /// <param name="highest">Heights in metres, and a negative number in a cell without returns.</param>
    public CanopySurface(Sheets sheets, Sheet highest)
    {
        this.sheets = sheets;
        HasReturns = sheets.Combine(
            highest, highest, (height, _) => Vector.GreaterThanOrEqual<float>(height, default) & Vector<float>.One);
        Highest = sheets.Combine(highest, HasReturns, (height, has) => height * has);

        Sheet filled = sheets.Keep(Highest.Copy());
        using Sheet isFilled = HasReturns.Copy();
        for (int round = 0; round < FillingRounds; round++)
        {
            FillFromNeighbours(filled, isFilled);
        }

        IsSurveyed = sheets.Keep(isFilled.Least(FillingRounds));
        Filled = sheets.Combine(filled, IsSurveyed, (height, isInside) => height * isInside);
        using Sheet raised = filled.Greatest(1);
        using Sheet closed = raised.Least(1);
        Closed = sheets.Combine(closed, IsSurveyed, (height, isInside) => height * isInside);
    }

    /// <summary>1 in a cell with returns, else 0.</summary>
    public Sheet HasReturns { get; }

    /// <summary>1 in a cell with returns or between such cells, else 0.</summary>
    public Sheet IsSurveyed { get; }

    /// <summary>The highest return, or 0.</summary>
    public Sheet Highest { get; }

    /// <summary>The same, with empty cells filled from their neighbours.</summary>
    public Sheet Filled { get; }

    /// <summary>The same, without the pits where a pulse went deep into a crown.</summary>
    public Sheet Closed { get; }

    /// <summary>Returns weighted means of the closed surface, and -1 off the survey.</summary>
    public Sheet Smooth(float[] weights)
    {
        using Sheet sums = Closed.Blur(weights);
        using Sheet shares = IsSurveyed.Blur(weights);
        return sheets.Combine(sheets.Combine(sums, shares, Vector.Divide), IsSurveyed, (mean, isInside) =>
            Vector.ConditionalSelect(Vector.Equals(isInside, default), -Vector<float>.One, mean));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillFromNeighbours(Sheet heights, Sheet isFilled)
    {
        using Sheet sums = heights.Blur(Neighbours);
        using Sheet weights = isFilled.Blur(Neighbours);
        Span<Vector<float>> cells = heights.Vectors;
        Span<Vector<float>> marks = isFilled.Vectors;
        ReadOnlySpan<Vector<float>> sum = sums.Vectors;
        ReadOnlySpan<Vector<float>> weight = weights.Vectors;
        for (int index = 0; index < cells.Length; index++)
        {
            Vector<float> isReached = Vector.GreaterThan<float>(weight[index], default);
            cells[index] += isReached & Vector.Equals<float>(marks[index], default) & (sum[index] / weight[index]);
            marks[index] = isReached & Vector<float>.One;
        }
    }
}
