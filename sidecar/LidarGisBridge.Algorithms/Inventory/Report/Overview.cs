using System.Runtime.CompilerServices;
using LidarGisBridge.Algorithms.Pictures;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Inventory.Report;

/// <summary>A part of a stored raster, averaged down to the size of a picture, with figures of all its cells.</summary>
internal sealed class Overview
{
    private const int MostPixelsAlong = 900;
    private const int CellsReadAlong = 1024;

    private readonly CellWindow window;
    private readonly long stride;
    private readonly int width;
    private readonly (double Sum, long Count)[] pixels;

    public Overview(StoredRaster raster, Box region, Area area)
    {
        window = raster.Grid.OwnedBy(region.Intersect(raster.Grid.BoxOf(raster.Extent)));
        stride = Math.Max(1, (Math.Max(window.Width, window.Height) + MostPixelsAlong - 1) / MostPixelsAlong);
        (width, int height) =
            ((int)((window.Width + stride - 1) / stride), (int)((window.Height + stride - 1) / stride));
        pixels = new (double, long)[width * height];
        Box = raster.Grid.BoxOf(window with { Width = width * stride, Height = height * stride });
        foreach (CellWindow part in window.Split(CellsReadAlong, CellsReadAlong).Where(raster.HasValuesIn))
        {
            using Raster cells = raster.Read(part, firstBand: 0, bandCount: 1);
            area.Mask(cells, raster.Grid);
            Add(cells);
        }

        CellCount = pixels.Sum(pixel => pixel.Count);
    }

    public Box Box { get; }

    public long CellCount { get; }

    public double Least { get; private set; } = double.NaN;

    public double Greatest { get; private set; } = double.NaN;

    /// <summary>Of the pixels, so that a single spike does not set the scale of a picture.</summary>
    public double Quantile(double share)
    {
        double[] values = [.. pixels.Where(pixel => pixel.Count > 0).Select(pixel => pixel.Sum / pixel.Count)];
        return values.Length > 0 ? values.Order().ElementAt((int)(share * (values.Length - 1))) : double.NaN;
    }

    /// <param name="relief">How strongly slopes are shaded, with light from the north-west; 0 for not at all.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Bitmap Paint(Ramp ramp, double low, double high, double relief = 0)
    {
        var picture = new Bitmap(width, pixels.Length / width);
        double pixelSize = Box.Width / width;
        foreach (int index in Enumerable.Range(0, pixels.Length).Where(index => pixels[index].Count > 0))
        {
            (int row, int column) = Math.DivRem(index, width);
            double own = ValueAt(column, row, 0);
            double east = relief * (ValueAt(column + 1, row, own) - ValueAt(column - 1, row, own)) / (2 * pixelSize);
            double south = relief * (ValueAt(column, row + 1, own) - ValueAt(column, row - 1, own)) / (2 * pixelSize);
            double light = (1 + 0.7 * (east + south)) / Math.Sqrt(1 + east * east + south * south);
            picture.Set(column, row, ramp.At((own - low) / (high - low)) * (float)(0.35 + 0.65 * Math.Max(light, 0)));
        }

        return picture;
    }

    private double ValueAt(int column, int row, double otherwise) =>
        (uint)column < (uint)width && (uint)row < (uint)(pixels.Length / width)
            && pixels[row * width + column] is { Count: > 0 } pixel
            ? pixel.Sum / pixel.Count
            : otherwise;

    private void Add(Raster cells)
    {
        for (long row = cells.Window.Row; row < cells.Window.EndRow; row++)
        {
            Span<(double Sum, long Count)> line = pixels.AsSpan((int)((row - window.Row) / stride) * width, width);
            Add(cells.RowOf(cells.Window, row), line, cells.Window.Column - window.Column);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(ReadOnlySpan<double> values, Span<(double Sum, long Count)> line, long firstColumn)
    {
        (double least, double greatest) = (double.PositiveInfinity, double.NegativeInfinity);
        (long column, long filled) = Math.DivRem(firstColumn, stride);
        foreach (double value in values)
        {
            if (!double.IsNaN(value))
            {
                line[(int)column].Sum += value;
                line[(int)column].Count++;
                (least, greatest) = (double.MinNative(least, value), double.MaxNative(greatest, value));
            }

            (column, filled) = filled + 1 == stride ? (column + 1, 0) : (column, filled + 1);
        }

        if (least <= greatest)
        {
            (Least, Greatest) = (double.MinNumber(Least, least), double.MaxNumber(Greatest, greatest));
        }
    }
}
