using System.Numerics;
using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Trees.Automatic;

/// <summary>The middle of a crown, as seen from above.</summary>
/// <param name="Radius">The crown's expected radius, in cells.</param>
internal readonly record struct CrownCentre(Cell Cell, float Score, float Radius);

/// <summary>The network's score for each cell of a window, whose peaks are the centres of crowns.</summary>
internal sealed class CentreMap : IDisposable
{
    /// <summary>Whether a cell is a centre depends on the returns within this many rows and columns.</summary>
    public const int Reach = Border + CrownCues.Reach;

    /// <summary>Crowns are taken to be from 1 m to 14 m wide.</summary>
    public const int WidestRadius = 14;

    /// <summary>A peak gives way to a higher one within this share of their mean radius.</summary>
    private const float ClosestShare = 0.8f;

    /// <summary>A peak with this score is a tree of its own, however near the next one stands.</summary>
    private const float CertainScore = 0.6f;

    private const int FurthestRival = 8;
    private const int SmoothingRadius = 2;
    private const int Border = FurthestRival + 1 + SmoothingRadius;

    /// <summary>The cues of a block of this many cells a side stay in the processor's cache.</summary>
    private const int BlockSize = 256;

    private static readonly float[] Smoothing = SheetFilters.Gaussian(0.7, SmoothingRadius);

    private readonly Sheets sheets;
    private readonly CellWindow cells;
    private readonly Sheet scores;
    private readonly Sheet radii;

    /// <param name="lowestMetres">Where the canopy is lower, there is no centre.</param>
    public CentreMap(ReturnGrid returns, CellWindow cells, float lowestMetres, CancellationToken cancellation)
    {
        this.cells = cells;
        CellWindow needed = cells.Expand(Border);
        sheets = new Sheets(needed with { Width = needed.Width + Sheets.Alignment });
        (scores, radii) = (sheets.New(), sheets.New());
        static long EvenPart(long length) => (long)Math.Ceiling(length / Math.Ceiling((double)length / BlockSize));
        long width = Sheets.Align(EvenPart(needed.Width));
        foreach (CellWindow block in needed.Split(width, EvenPart(needed.Height)))
        {
            cancellation.ThrowIfCancellationRequested();
            if (returns.Reaches(block.Expand(CanopySurface.Reach), lowestMetres))
            {
                Judge(returns, block, lowestMetres);
            }
        }

        scores = sheets.Keep(scores.Blur(Smoothing));
    }

    /// <summary>Returns the peaks in the window that give way to no other, row by row.</summary>
    /// <param name="leastScore">A lower peak gives way to any higher one near it, whatever their radii.</param>
    public List<CrownCentre> Find(float leastScore)
    {
        using Sheet peaks = Peaks(out List<int> places);
        return places
            .FindAll(index => cells.Contains(CellAt(index).Column, CellAt(index).Row)
                && !HasRival(peaks, index, isWeak: scores.Cells[index] < leastScore))
            .ConvertAll(index => new CrownCentre(CellAt(index), scores.Cells[index], radii.Cells[index]));
    }

    public void Dispose() => sheets.Dispose();

    private Cell CellAt(int index) => sheets.Window.CellAt(index);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Judge(ReturnGrid returns, CellWindow block, float lowestMetres)
    {
        using var cues = new CrownCues(returns, block with { Width = Sheets.Align(block.Width) });
        Span<Vector<float>> values = stackalloc Vector<float>[CrownCues.Count];
        for (long row = block.Row; row < block.EndRow; row++)
        {
            for (long column = block.Column; column < block.EndColumn; column += Vector<float>.Count)
            {
                (int from, int to) = (cues.Window.IndexOf(column, row), sheets.Window.IndexOf(column, row));
                Vector<float> isCanopy = Vector.GreaterThanOrEqual<float>(cues.HeightAt(from), new(lowestMetres));
                if (Vector.AsVectorInt32(isCanopy) != Vector<int>.Zero)
                {
                    cues.Read(from, values);
                    (Vector<float> score, Vector<float> radius) = CentreNetwork.Judge(values);
                    radius = Vector.Clamp(radius / (float)ReturnGrid.CellMetres, new(1), new(WidestRadius));

                    // At the edge of a survey a peak is often the flank of a tree that stands outside.
                    score *= cues.CoverageAt(from) * cues.CoverageAt(from);
                    (score & isCanopy).CopyTo(scores.Cells[to..]);
                    (radius & isCanopy).CopyTo(radii.Cells[to..]);
                }
            }
        }
    }

    /// <summary>Returns the scores of the cells that no neighbour exceeds, and 0 elsewhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Sheet Peaks(out List<int> places)
    {
        Sheet peaks = scores.Greatest(1);
        Span<float> greatest = peaks.Cells;
        ReadOnlySpan<float> own = scores.Cells;
        ReadOnlySpan<float> radius = radii.Cells;
        places = [];
        for (int index = 0; index < own.Length; index++)
        {
            if (own[index] == greatest[index] & radius[index] > 0)
            {
                places.Add(index);
            }
            else
            {
                greatest[index] = 0;
            }
        }

        return peaks;
    }

    /// <summary>Of equal peaks, the first row by row counts as the higher.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool HasRival(Sheet peaks, int index, bool isWeak)
    {
        ReadOnlySpan<float> score = peaks.Cells;
        float share = score[index] < CertainScore ? ClosestShare : 0;
        for (int south = -FurthestRival; south <= FurthestRival; south++)
        {
            for (int east = -FurthestRival; east <= FurthestRival; east++)
            {
                int other = index + south * peaks.Width + east;
                if (score[other] >= score[index] && (score[other] > score[index] || other < index))
                {
                    float closest = Math.Max(1.5f, share * (radii.Cells[index] + radii.Cells[other]) / 2);
                    if (isWeak || east * east + south * south < closest * closest)
                    {
                        return true;
                    }
                }
            }
        }

        return false;
    }
}
