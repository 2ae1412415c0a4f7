using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Terrain.Stages;

/// <summary>
/// Moves each cell towards the midpoints of pairs of opposite cells around it, which on a plane are the cell itself. As
/// in non-local means (Buades, Coll and Morel 2005), a pair counts by how well the same pairing fits a whole patch of
/// cells. So pairs along a ditch count, and pairs across it do not.
/// </summary>
/// <param name="radius">Of the pairs, in cells.</param>
internal sealed class SmoothedTerrain(RasterStage terrain, int radius, double roughness)
    : FocalRaster(terrain, radius + PatchRadius * StrideFor(radius))
{
    /// <summary>A patch has five by five cells, which are further apart where cells are fine.</summary>
    private const int PatchRadius = 2;

    private const int PatchSide = 2 * PatchRadius + 1;

    /// <summary>The cell itself counts half as much as a pair.</summary>
    private const double OwnWeight = 0.5;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Filter(Raster padded, Raster result)
    {
        using var totals = new Raster(result.Window, bandCount: 2);
        using var bends = new Raster(result.Window.Expand(Radius - radius));
        using var misfits = new Raster(bends.Window);
        totals.Band(0).Clear();
        totals.Band(1).Fill(OwnWeight);
        foreach ((int east, int south) in Pairs())
        {
            FindBends(padded, east, south, bends);
            SumSquaresAlongRows(bends.Cells, misfits.Cells);
            Weigh(bends, misfits.Cells, totals);
        }

        using Raster own = padded.Crop(result.Window);
        for (int cell = 0; cell < result.Cells.Length; cell++)
        {
            result.Cells[cell] = own.Cells[cell] + totals.Band(0)[cell] / totals.Band(1)[cell];
        }
    }

    private static int StrideFor(int radius) => Math.Max(1, (radius + 1) / 3);

    /// <summary>Sets how far each pair's midpoint is above its cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FindBends(Raster padded, int east, int south, Raster bends)
    {
        CellWindow window = bends.Window;
        for (long row = window.Row; row < window.EndRow; row++)
        {
            ReadOnlySpan<double> own = padded.RowOf(window, row);
            ReadOnlySpan<double> ahead = padded.RowOf(window with { Column = window.Column + east }, row + south);
            ReadOnlySpan<double> behind = padded.RowOf(window with { Column = window.Column - east }, row - south);
            Span<double> line = bends.RowOf(window, row);
            for (int column = 0; column < line.Length; column++)
            {
                line[column] = (ahead[column] + behind[column]) / 2 - own[column];
            }
        }
    }

    /// <summary>Lists one cell of each pair, as an offset.</summary>
    private IEnumerable<(int East, int South)> Pairs() =>
        from south in Enumerable.Range(0, radius + 1)
        from east in Enumerable.Range(-radius, 2 * radius + 1)
        where (south > 0 || east > 0) && double.Hypot(east, south) <= radius + 0.5
        select (east, south);

    /// <summary>Each sum starts at its own cell and goes east. Missing bends add nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumSquaresAlongRows(ReadOnlySpan<double> bends, Span<double> sums)
    {
        int stride = StrideFor(radius);
        for (int cell = 0; cell < bends.Length - (PatchSide - 1) * stride; cell++)
        {
            double sum = 0;
            for (int index = 0; index < PatchSide; index++)
            {
                double bend = bends[cell + index * stride];
                sum += double.IsNaN(bend) ? 0 : bend * bend;
            }

            sums[cell] = sum;
        }
    }

    /// <summary>Adds each cell's weighted bend to the first band of the totals, and the weight to the second.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(Raster bends, ReadOnlySpan<double> rowSums, Raster totals)
    {
        (int stride, int width) = (StrideFor(radius), bends.Width);
        double scale = 1 / (PatchSide * PatchSide * roughness * roughness);
        ReadOnlySpan<double> all = bends.Cells;
        Span<double> sums = totals.Band(0);
        Span<double> weights = totals.Band(1);
        for (int cell = 0; cell < sums.Length; cell++)
        {
            int corner = cell / totals.Width * width + cell % totals.Width;
            double bend = all[corner + PatchRadius * stride * (width + 1)];
            double misfit = 0;
            for (int index = 0; index < PatchSide; index++)
            {
                misfit += scale * rowSums[corner + index * stride * width];
            }

            if (!double.IsNaN(bend))
            {
                double weight = 1 / ((1 + misfit * misfit) * (1 + misfit * misfit));
                sums[cell] += weight * bend;
                weights[cell] += weight;
            }
        }
    }
}
