using System.Numerics;
using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Trees.Automatic;

/// <summary>
/// The measures from which <see cref="CentreNetwork"/> tells whether a cell is the centre of a crown. They describe the
/// canopy's surface and the returns beneath it at four scales, and none depends on a direction. Sums of returns enter
/// only as ratios, so that the density of a survey matters little. Any change here needs a new training.
/// </summary>
internal sealed class CrownCues : IDisposable
{
    public const int Count = 40;

    /// <summary>A cell's cues depend on the returns within this many rows and columns.</summary>
    public const int Reach = CanopySurface.Reach + 4 + 10;

    /// <summary>The network has seen no taller tree.</summary>
    private const float TallestTree = 60;

    /// <summary>From 0.4 m, a small spire, to 2.5 m, a broad crown or a group of trees.</summary>
    private static readonly float[][] Scales =
    [
        SheetFilters.Gaussian(0.8, 2), SheetFilters.Gaussian(1.6, 4), SheetFilters.Gaussian(2.7, 6),
        SheetFilters.Gaussian(5, 10),
    ];

    private readonly Sheets sheets;
    private readonly int width;
    private readonly CanopySurface canopy;

    // An array has a sheet for each scale. A mean leaves out the cells beyond the survey.
    private readonly Sheet[] surveyed;
    private readonly Sheet[] surface;
    private readonly Sheet[] summits;
    private readonly Sheet[] mass;
    private readonly Sheet[] upperMass;
    private readonly Sheet top;
    private readonly (Sheet Fine, Sheet Medium, Sheet Coarse) filled;
    private readonly (Sheet Medium, Sheet Coarse) density;
    private readonly (Sheet Fine, Sheet Medium) roughness;
    private readonly Sheet occupancy;

    /// <param name="cells">The cells whose cues will be asked for.</param>
    public CrownCues(ReturnGrid returns, CellWindow cells)
    {
        sheets = new Sheets(cells.Expand(Reach));
        width = (int)Window.Width;
        (Sheet highest, Sheet count, Sheet sum, Sheet upperSum) = Unpack(returns);
        canopy = new CanopySurface(sheets, highest);
        surveyed = [.. Scales.Select(scale => sheets.Keep(canopy.IsSurveyed.Blur(scale)))];
        surface = [.. Scales.Select((_, scale) => Mean(canopy.Closed, scale))];
        top = sheets.Keep(canopy.Closed.Greatest(1));
        summits = [surface[0], surface[0], surface[0], surface[0]];
        for (int scale = 0; scale < summits.Length; scale++)
        {
            summits[scale] = sheets.Keep(summits[Math.Max(0, scale - 1)].Greatest(Math.Max(1, 1 << scale >> 1)));
        }

        filled = (Mean(canopy.Filled, 0), Mean(canopy.Filled, 1), Mean(canopy.Filled, 3));
        density = (Mean(count, 1), Mean(count, 3));
        occupancy = Mean(canopy.HasReturns, 3);
        roughness = (MeanGap(canopy.Closed, surface[0]), MeanGap(surface[0], surface[1]));
        mass = LogMeans(sum, sheets.Combine(top, density.Coarse, (height, mean) => Floor(mean) * Half(height)));
        upperMass = LogMeans(
            upperSum, sheets.Combine(top, density.Coarse, (height, mean) => Floor(mean) * Sixth(Half(height))));
    }

    /// <summary>The cells that were asked for, and more around them.</summary>
    public CellWindow Window => sheets.Window;

    /// <summary>Returns the height of the canopy at and beside some cells in a row, or -1 off the survey.</summary>
    /// <param name="index">That of the first cell in <see cref="Window"/>.</param>
    public Vector<float> HeightAt(int index) =>
        At(canopy.IsSurveyed, index) * At(top, index) + (At(canopy.IsSurveyed, index) - Vector<float>.One);

    /// <summary>Returns the share of their surroundings that the survey covers.</summary>
    public Vector<float> CoverageAt(int index) => At(surveyed[2], index);

    /// <summary>Writes <see cref="Count"/> cues for the same cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(int index, Span<Vector<float>> cues)
    {
        Vector<float> height = At(top, index);
        Vector<float> fine = At(surface[0], index);
        Vector<float> logHeight = Vector.Log(height + Vector<float>.One);
        Vector<float> logDensity = Vector.Log(At(density.Coarse, index) + new Vector<float>(1e-3f));

        // These tell what kind of stand and survey this is.
        cues[0] = Vector.MinNative(logHeight, new Vector<float>(MathF.Log(TallestTree)));
        cues[1] = Vector.SquareRoot(At(occupancy, index));
        cues[2] = CoverageAt(index);
        cues[3] = Squash(At(surface[3], index) / (height + Vector<float>.One), 1);
        cues[4] = Squash(At(surface[3], index) - At(filled.Coarse, index), 3);
        cues[5] = Squash(At(roughness.Fine, index), 0.5f);
        cues[6] = Squash(At(roughness.Medium, index), 0.5f);

        // These tell how the cell itself was hit.
        cues[7] = Squash(height - At(canopy.Highest, index), 1.5f);
        cues[8] = Squash(At(canopy.Closed, index) - fine, 3);
        cues[9] = Squash(fine - At(filled.Fine, index), 3);
        cues[10] = Squash(At(filled.Fine, index) - At(filled.Medium, index), 3);
        cues[11] = Squash(At(density.Medium, index) / (At(density.Coarse, index) + new Vector<float>(1e-3f)), 1);

        ReadShape(surface, index, 1.5f, cues[12..19]);
        ReadShape(mass, index, 1, cues[19..26]);
        ReadShape(upperMass, index, 2, cues[26..33]);
        cues[25] = Squash(At(mass[1], index) - logDensity - logHeight, 2);
        cues[32] = Squash(At(upperMass[1], index) - logDensity - 6 * logHeight, 4);
        for (int scale = 0; scale < summits.Length; scale++)
        {
            cues[33 + scale] = Squash(At(summits[scale], index) - fine, 1.5f);
        }

        for (int scale = 0; scale < 3; scale++)
        {
            cues[37 + scale] = Squash(CurvatureAt(surface[scale], index), 0.4f / (scale + 1));
        }
    }

    public void Dispose() => sheets.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> At(Sheet sheet, int index) => new(sheet.Cells[index..]);

    /// <summary>Maps all values to between -1 and 1, and the usual value to a half.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Squash(Vector<float> value, float usual) =>
        value / (Vector.Abs(value) + new Vector<float>(usual));

    /// <summary>A fiftieth of the usual returns, at half the canopy's height, keeps a logarithm finite.</summary>
    private static Vector<float> Floor(Vector<float> meanCount) => 0.02f * meanCount + new Vector<float>(1e-5f);

    private static Vector<float> Half(Vector<float> height) => 0.5f * height + Vector<float>.One;

    private static Vector<float> Sixth(Vector<float> value) => value * value * value * (value * value * value);

    /// <summary>Writes how far each scale stands above the next, then the slope at each scale.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadShape(Sheet[] scales, int index, float usual, Span<Vector<float>> cues)
    {
        for (int scale = 0; scale < scales.Length; scale++)
        {
            Sheet sheet = scales[scale];
            if (scale > 0)
            {
                cues[scale - 1] = Squash(At(scales[scale - 1], index) - At(sheet, index), usual);
            }

            Vector<float> east = At(sheet, index + 1) - At(sheet, index - 1);
            Vector<float> south = At(sheet, index + width) - At(sheet, index - width);
            cues[3 + scale] = Squash(Vector.SquareRoot(east * east + south * south), usual / 2);
        }
    }

    /// <summary>The greater principal curvature is negative on a summit, but not on a ridge or a flank.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<float> CurvatureAt(Sheet sheet, int index)
    {
        Vector<float> twice = 2 * At(sheet, index);
        Vector<float> east = At(sheet, index + 1) + At(sheet, index - 1) - twice;
        Vector<float> south = At(sheet, index + width) + At(sheet, index - width) - twice;
        Vector<float> twist = 0.5f * (At(sheet, index + width + 1) + At(sheet, index - width - 1)
            - At(sheet, index + width - 1) - At(sheet, index - width + 1));
        return 0.5f * (east + south + Vector.SquareRoot((east - south) * (east - south) + twist * twist));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Sheet Highest, Sheet Count, Sheet Mass, Sheet UpperMass) Unpack(ReturnGrid returns)
    {
        (Sheet highest, Sheet count, Sheet sum, Sheet upperSum) =
            (sheets.New(Returns.None.Highest), sheets.New(), sheets.New(), sheets.New());
        CellWindow common = Window.Intersect(returns.Window);
        for (long row = common.Row; row < common.EndRow; row++)
        {
            int index = Window.IndexOf(common.Column, row);
            foreach (Returns cell in returns.RowOf(common, row))
            {
                (highest.Cells[index], count.Cells[index]) = (cell.Highest, cell.Count);
                (sum.Cells[index], upperSum.Cells[index]) = (cell.Mass, cell.UpperMass);
                index++;
            }
        }

        return (highest, count, sum, upperSum);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Sheet Mean(Sheet values, int scale)
    {
        Sheet mean = sheets.Keep(values.Blur(Scales[scale]));
        Span<Vector<float>> cells = mean.Vectors;
        ReadOnlySpan<Vector<float>> shares = surveyed[scale].Vectors;
        for (int index = 0; index < cells.Length; index++)
        {
            cells[index] /= shares[index] + new Vector<float>(1e-4f);
        }

        return mean;
    }

    private Sheet MeanGap(Sheet first, Sheet second)
    {
        Sheet gaps = sheets.Combine(first, second, (one, other) => Vector.Abs(one - other));
        return Mean(sheets.Combine(gaps, canopy.IsSurveyed, (gap, isInside) => gap * isInside), 3);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Sheet[] LogMeans(Sheet sums, Sheet floors)
    {
        Sheet[] means = [.. Scales.Select((_, scale) => Mean(sums, scale))];
        ReadOnlySpan<Vector<float>> least = floors.Vectors;
        foreach (Sheet mean in means)
        {
            Span<Vector<float>> cells = mean.Vectors;
            for (int index = 0; index < cells.Length; index++)
            {
                cells[index] = Vector.Log(cells[index] + least[index]);
            }
        }

        return means;
    }
}
