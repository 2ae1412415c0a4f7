using System.Numerics;
using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>
/// Finds the horizontal shift at which the relief of two flights correlates best. Flat ground does not show a shift, so
/// the relief is that of the ground and of what stands on it. Taking only its fine part leaves out offset and growth.
/// </summary>
/// <remarks>It works on pixels of half a cell, and takes the peak between them from a parabola.</remarks>
internal sealed class ShiftSearch(Flight earlier, Flight later, double widestShift)
{
    /// <summary>The cells around a place that its relief depends on.</summary>
    public const int Margin = 10;

    private const double LeastCorrelation = 0.2;

    /// <summary>Neighbouring pixels are alike. About this many make one independent observation.</summary>
    private const double PixelsPerObservation = 64;

    /// <summary>The peak must be this many standard errors high.</summary>
    private const double LeastSignificance = 4;

    /// <summary>A pixel with fewer pulses than this around it counts for less.</summary>
    private const float FewPulses = 0.02f;

    /// <summary>In metres. It keeps a few towers or noise from deciding.</summary>
    private const float GreatestRelief = 6;

    private static readonly float[] Fine = SheetFilters.Gaussian(2, 6);
    private static readonly float[] Coarse = SheetFilters.Gaussian(8, 2 * Margin);

    private readonly int radius = (int)Math.Ceiling(2 * widestShift / later.Scale.Grid.CellSize) + 1;

    private int Side => 2 * radius + 1;

    /// <summary>Returns null if no shift stands out.</summary>
    public Point2? Find(CellWindow[] squares, IStageContext context)
    {
        var parts = new Correlation[squares.Length];
        context.Runtime.Workers.For(parts.Length, index => parts[index] = Correlate(squares[index], context));
        double[] products =
            [.. Enumerable.Range(0, Side * Side).Select(shift => parts.Sum(part => part.Products[shift]))];
        int peak = Array.IndexOf(products, products.Max());
        (int row, int column) = Math.DivRem(peak, Side);
        double correlation = products[peak]
            / Math.Sqrt(parts.Sum(part => part.EarlierSquares) * parts.Sum(part => part.LaterSquares));
        double significance = correlation * Math.Sqrt(parts.Sum(part => part.Pixels) / PixelsPerObservation);
        if (!(correlation >= LeastCorrelation && significance >= LeastSignificance)
            || Math.Max(Math.Abs(column - radius), Math.Abs(row - radius)) == radius)
        {
            return null;
        }

        double Refine(int stride) => (products[peak - stride] - products[peak + stride])
            / (2 * (products[peak - stride] - 2 * products[peak] + products[peak + stride]));
        double pixel = later.Scale.Grid.CellSize / 2;
        return new Point2(
            Math.Round((radius - column - Refine(1)) * pixel, 2) + 0,
            Math.Round((row + Refine(Side) - radius) * pixel, 2) + 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Dot(ReadOnlySpan<float> first, ReadOnlySpan<float> second)
    {
        Vector4 sum = default;
        for (int index = 0; index < first.Length; index += 4)
        {
            sum += new Vector4(first[index..]) * new Vector4(second[index..]);
        }

        return Vector4.Sum(sum);
    }

    private static Sheet ReliefOfCanopy(EchoGrid echoes)
    {
        using Sheet counts = new(2 * echoes.Width, 2 * echoes.Height, 0), sums = counts.Copy();
        foreach (Echo pulse in echoes.Pulses)
        {
            int pixel = (pulse.South >> (EchoScale.CellBits - 1)) * counts.Width
                + (pulse.East >> (EchoScale.CellBits - 1));
            counts.Cells[pixel]++;
            sums.Cells[pixel] += pulse.Height;
        }

        using Sheet near = counts.Blur(Fine), around = counts.Blur(Coarse), sumsAround = sums.Blur(Coarse);
        Sheet relief = sums.Blur(Fine);
        Span<float> cells = relief.Cells;
        for (int pixel = 0; pixel < cells.Length; pixel++)
        {
            float weight = near.Cells[pixel];
            cells[pixel] = weight > 0
                ? (cells[pixel] - weight * sumsAround.Cells[pixel] / around.Cells[pixel]) / (weight + FewPulses) / 100
                : float.NaN;
        }

        return relief;
    }

    /// <summary>Returns metres, with 0 where the flight has no pulses and outside the area of interest.</summary>
    private static Sheet ReliefOf(Flight flight, CellWindow window, IStageContext context)
    {
        using Chunk chunk = context.NewScratchChunk();
        using EchoGrid echoes = flight.Echoes.Read(window);
        using Raster terrain = chunk.Read(flight.Terrain, window).Crop(window);
        context.Area.Mask(terrain, flight.Scale.Grid);
        Sheet relief = ReliefOfCanopy(echoes);
        using var ground = new Sheet(relief.Width, relief.Height, 0);
        Span<float> cells = relief.Cells;
        for (int pixel = 0; pixel < cells.Length; pixel++)
        {
            (int row, int column) = Math.DivRem(pixel, relief.Width);
            double elevation = terrain.Cells[row / 2 * terrain.Width + column / 2];
            ground.Cells[pixel] = (float)(elevation * flight.Scale.HeightUnit);
        }

        using Sheet fine = ground.Blur(Fine), coarse = ground.Blur(Coarse);
        for (int pixel = 0; pixel < cells.Length; pixel++)
        {
            float bumps = fine.Cells[pixel] - coarse.Cells[pixel];
            float sum = cells[pixel] + (float.IsNaN(bumps) ? 0 : bumps);
            bool isKnown = !float.IsNaN(sum + ground.Cells[pixel]);
            cells[pixel] = isKnown ? Math.Clamp(sum, -GreatestRelief, GreatestRelief) : 0;
        }

        return relief;
    }

    private Correlation Correlate(CellWindow square, IStageContext context)
    {
        int margin = Margin + (radius + 1) / 2;
        using Sheet moved = ReliefOf(earlier, square.Expand(margin), context);
        using Sheet fixedOne = ReliefOf(later, square.Expand(margin), context);
        (int first, int length) = (2 * margin, 2 * (int)square.Width);
        var sums = new Correlation(new double[Side * Side]);
        for (int row = first; row < first + length; row++)
        {
            ReadOnlySpan<float> own = fixedOne.Row(row).Slice(first, length);
            for (int shift = 0; shift < sums.Products.Length; shift++)
            {
                (int down, int across) = Math.DivRem(shift, Side);
                sums.Products[shift] += Dot(own, moved.Row(row + down - radius)[(first + across - radius)..]);
            }

            sums.Add(moved.Row(row).Slice(first, length), own);
        }

        return sums;
    }

    /// <summary>The sums of products at each shift, and the sums of squares where both flights have relief.</summary>
    private sealed class Correlation(double[] products)
    {
        public double[] Products => products;

        public double EarlierSquares { get; private set; }

        public double LaterSquares { get; private set; }

        public long Pixels { get; private set; }

        public void Add(ReadOnlySpan<float> earlier, ReadOnlySpan<float> later)
        {
            for (int pixel = 0; pixel < later.Length; pixel++)
            {
                if (earlier[pixel] != 0 && later[pixel] != 0)
                {
                    EarlierSquares += earlier[pixel] * earlier[pixel];
                    LaterSquares += later[pixel] * later[pixel];
                    Pixels++;
                }
            }
        }
    }
}
