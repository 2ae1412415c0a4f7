using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Values;

/// <summary>
/// The values of a window of cells, band by band and row by row. NaN is no-data, and all cells start so.
/// </summary>
internal sealed class Raster : IDisposable
{
    /// <summary>Below this a float is within 0.002 of any value. Times and coordinates lie above it.</summary>
    private const double LargestRounded = 65_536;

    private readonly PooledArray<double> cells;

    public Raster(CellWindow window, int bandCount = 1)
    {
        if ((double)window.Width * window.Height * bandCount > Array.MaxLength / sizeof(double))
        {
            throw new JobException(
                $"A chunk covers {window.Width:N0} by {window.Height:N0} cells, too many at once; "
                + "choose a smaller chunk_size or a larger cell size.");
        }

        Window = window;
        BandCount = bandCount;
        cells = new PooledArray<double>(window.CellCount * bandCount);
        cells.Span.Fill(double.NaN);
    }

    public CellWindow Window { get; }

    public int BandCount { get; }

    public int Width => (int)Window.Width;

    public int Height => (int)Window.Height;

    /// <summary>All bands, one after another; for a raster with one band, that band.</summary>
    public Span<double> Cells => cells.Span;

    public Span<double> Band(int band) => cells.Span.Slice(band * Window.CellCount, Window.CellCount);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool HasValues(int band)
    {
        foreach (double value in Band(band))
        {
            if (!double.IsNaN(value))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a band has large values that a float would change.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool NeedsDoubles(int band)
    {
        foreach (double value in Band(band))
        {
            if (Math.Abs(value) > LargestRounded && (float)value != value)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Large values stay exact, and a file that gets such values then holds doubles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RoundToSingle()
    {
        foreach (ref double value in Cells)
        {
            value = Math.Abs(value) > LargestRounded ? value : (float)value;
        }
    }

    /// <summary>Returns one row of <paramref name="part"/>, which must lie within the window.</summary>
    public Span<double> RowOf(CellWindow part, long row, int band = 0) =>
        Band(band).Slice(Window.IndexOf(part.Column, row), (int)part.Width);

    /// <summary>The value of a cell, which may lie outside the window.</summary>
    public double At(long column, long row, int band = 0) =>
        Window.Contains(column, row) ? Band(band)[Window.IndexOf(column, row)] : double.NaN;

    /// <summary>A copy over another window, with no-data where this one does not reach.</summary>
    public Raster Crop(CellWindow window, int? bandCount = null)
    {
        var cropped = new Raster(window, bandCount ?? BandCount);
        CellWindow common = window.Intersect(Window);
        for (int band = 0; band < cropped.BandCount; band++)
        {
            for (long row = common.Row; row < common.EndRow; row++)
            {
                RowOf(common, row, band).CopyTo(cropped.RowOf(common, row, band));
            }
        }

        return cropped;
    }

    public void Dispose() => cells.Dispose();
}
