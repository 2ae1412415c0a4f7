namespace LidarGisBridge.Gdal.Rasters;

/// <summary>
/// A north-up grid of square cells over a raster whose own cells are oblong, turned or mirrored. The squares have the
/// shorter side of those cells, and each takes the value under its centre, so that tops and codes are kept.
/// </summary>
internal sealed class SquareCells
{
    private readonly double[] transform;
    private readonly int ownWidth;
    private readonly int ownHeight;

    /// <param name="transform">GDAL's six numbers that take a column and a row to X and Y.</param>
    public SquareCells(double[] transform, int width, int height)
    {
        (this.transform, ownWidth, ownHeight) = (transform, width, height);
        (double Column, double Row)[] corners = [(0, 0), (width, 0), (0, height), (width, height)];
        double[] x = [.. corners.Select(at => transform[0] + at.Column * transform[1] + at.Row * transform[2])];
        double[] y = [.. corners.Select(at => transform[3] + at.Column * transform[4] + at.Row * transform[5])];
        (West, North) = (x.Min(), y.Max());
        Size = Math.Min(double.Hypot(transform[1], transform[4]), double.Hypot(transform[2], transform[5]));
        (Width, Height) = ((int)Math.Round((x.Max() - West) / Size), (int)Math.Round((North - y.Min()) / Size));
    }

    public delegate void Reader(int column, int row, int width, int height, Span<double> values);

    public double West { get; }

    public double North { get; }

    public double Size { get; }

    public int Width { get; }

    public int Height { get; }

    /// <summary>Fills a window of the squares, row by row, from a window of the raster's own cells.</summary>
    public void Read(int column, int row, int width, int height, Span<double> values, Reader readOwn)
    {
        (int lastColumn, int lastRow) = (column + width - 1, row + height - 1);
        (int Column, int Row)[] corners =
            [Under(column, row), Under(lastColumn, row), Under(column, lastRow), Under(lastColumn, lastRow)];
        int left = Math.Clamp(corners.Min(cell => cell.Column), 0, ownWidth - 1);
        int top = Math.Clamp(corners.Min(cell => cell.Row), 0, ownHeight - 1);
        int right = Math.Clamp(corners.Max(cell => cell.Column), 0, ownWidth - 1);
        int bottom = Math.Clamp(corners.Max(cell => cell.Row), 0, ownHeight - 1);
        int stride = right - left + 1;
        double[] own = new double[stride * (bottom - top + 1)];
        readOwn(left, top, stride, bottom - top + 1, own);
        for (int index = 0; index < width * height; index++)
        {
            (int across, int down) = Under(column + index % width, row + index / width);
            bool isInside = across >= left && across <= right && down >= top && down <= bottom;
            values[index] = isInside ? own[(down - top) * stride + across - left] : double.NaN;
        }
    }

    /// <summary>Returns the raster's own cell under the centre of a square.</summary>
    private (int Column, int Row) Under(int column, int row)
    {
        double east = West - transform[0] + (column + 0.5) * Size;
        double north = North - transform[3] - (row + 0.5) * Size;
        double determinant = transform[1] * transform[5] - transform[2] * transform[4];
        return (
            (int)Math.Floor((east * transform[5] - north * transform[2]) / determinant),
            (int)Math.Floor((north * transform[1] - east * transform[4]) / determinant));
    }
}
