using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Buffers;

namespace LidarGisBridge.Geometry.Grids;

/// <summary>A working grid of single-precision values, row by row, in which NaN is an empty cell.</summary>
internal sealed class Sheet : IDisposable
{
    private readonly PooledArray<float> cells;

    /// <summary>Makes a sheet with arbitrary content.</summary>
    public Sheet(int width, int height)
    {
        (Width, Height) = (width, height);
        cells = new PooledArray<float>(checked(width * height));
    }

    public Sheet(int width, int height, float value)
        : this(width, height) => Cells.Fill(value);

    public int Width { get; }

    public int Height { get; }

    public Span<float> Cells => cells.Span;

    /// <summary>The same cells, without any at the end that do not fill a vector.</summary>
    public Span<Vector<float>> Vectors => MemoryMarshal.Cast<float, Vector<float>>(Cells);

    /// <summary>Beyond the edge, the nearest cell.</summary>
    public float this[int column, int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => cells[Math.Max(0, Math.Min(row, Height - 1)) * Width + Math.Max(0, Math.Min(column, Width - 1))];
    }

    public Span<float> Row(int row) => Cells.Slice(row * Width, Width);

    public Sheet Copy()
    {
        var copy = new Sheet(Width, Height);
        Cells.CopyTo(copy.Cells);
        return copy;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Negate()
    {
        foreach (ref Vector<float> values in Vectors)
        {
            values = -values;
        }

        foreach (ref float value in Cells[^(Cells.Length % Vector<float>.Count)..])
        {
            value = -value;
        }
    }

    /// <summary>Between the four nearest cells. Whole coordinates are at their centres.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Bilinear(double x, double y)
    {
        (int column, int row) = ((int)Math.Floor(x), (int)Math.Floor(y));
        (float west, float nextWest) = (this[column, row], this[column, row + 1]);
        double lower = west + (x - column) * (this[column + 1, row] - west);
        double upper = nextWest + (x - column) * (this[column + 1, row + 1] - nextWest);
        return lower + (y - row) * (upper - lower);
    }

    /// <summary>The same on a Catmull-Rom spline through the sixteen nearest, which keeps ridges and hollows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Bicubic(double x, double y)
    {
        (int column, int row) = ((int)Math.Floor(x), (int)Math.Floor(y));
        (Vector4 across, Vector4 along) = (SplineWeights((float)(x - column)), SplineWeights((float)(y - row)));
        Vector4 mixed = along.X * FourFrom(column - 1, row - 1) + along.Y * FourFrom(column - 1, row)
            + along.Z * FourFrom(column - 1, row + 1) + along.W * FourFrom(column - 1, row + 2);
        return Vector4.Dot(mixed, across);
    }

    public void Dispose() => cells.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector4 SplineWeights(float share) => new Vector4(0, 1, 0, 0)
        + share * (new Vector4(-0.5f, 0, 0.5f, 0)
            + share * (new Vector4(1, -2.5f, 2, -0.5f) + share * new Vector4(-0.5f, 1.5f, -1.5f, 0.5f)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector4 FourFrom(int column, int row) => column >= 0 && column + 4 <= Width
        ? new Vector4(Row(Math.Clamp(row, 0, Height - 1))[column..])
        : new Vector4(this[column, row], this[column + 1, row], this[column + 2, row], this[column + 3, row]);
}
