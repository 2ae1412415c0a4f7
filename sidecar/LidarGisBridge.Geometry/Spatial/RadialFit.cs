using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace LidarGisBridge.Geometry.Spatial;

/// <summary>For the fit in each lane, a function of the squared distance, scaled to about 1.</summary>
internal interface IRadialKernel
{
    Vector256<double> Of(Vector256<double> squaredDistances);
}

/// <summary>
/// The surface through some points that is a plane plus a kernel around each. With a variogram that is universal
/// kriging, and with r² ln r a thin-plate spline. Four surfaces are fitted together, one in each lane of a vector.
/// </summary>
/// <remarks>
/// Three of the points, the corners, carry the plane. Taking that plane from each other point leaves a smaller system
/// that is symmetric and definite, and so needs no pivoting (Beatson, Light and Billings 2000). Its columns are the
/// other points, the origin and the heights.
/// </remarks>
internal sealed class RadialFit(int mostPoints)
{
    public const int LaneCount = 4;

    private const int Corners = 3;

    /// <summary>An area or a pivot this small, beside entries of about 1, is taken for zero.</summary>
    private const double Singular = 1e-11;

    private readonly Triple[] points = new Triple[Math.Max(Corners, mostPoints)];
    private readonly double[] counts = new double[LaneCount];
    private readonly Column[] columns = new Column[Math.Max(Corners, mostPoints) - Corners + 1];
    private readonly Lanes[] system = new Lanes[mostPoints * mostPoints];

    /// <summary>The lanes that are filled.</summary>
    public int Count { get; private set; }

    /// <summary>The number of points that are not corners, in the lane that has most.</summary>
    private int Rows { get; set; }

    /// <summary>Fills the next lane.</summary>
    /// <param name="surface">At least one point. They are in different places, with X and Y scaled to about 1.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<Point3> surface)
    {
        // The last point is the first corner. Its copies fill the lane up, and can never become another corner.
        Span<double> values = MemoryMarshal.Cast<Triple, double>(points.AsSpan())[Count..];
        for (int index = 0; index < points.Length; index++)
        {
            int at = 3 * LaneCount * index;
            (values[at], values[at + LaneCount], values[at + 2 * LaneCount]) =
                surface[surface.Length - 1 - (index < surface.Length ? index : 0)];
        }

        counts[Count++] = surface.Length;
        Rows = Math.Max(Rows, surface.Length - Corners);
    }

    /// <summary>Empties the lanes, and returns their heights at the origin; NaN where points lie in a line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes AtOrigins<TKernel>(in TKernel kernel)
        where TKernel : struct, IRadialKernel
    {
        PutCornersFirst(points.AsSpan(0, Corners + Rows));
        Lanes area = DoubleArea(points[0], points[1], points[2]);
        SetColumns(kernel, Lanes.One / area);
        SetRows(kernel);
        Lanes heights = columns[Rows].Shares.Dot(new Triple(points[0].Z, points[1].Z, points[2].Z)) + Eliminate();
        (Count, Rows) = (0, 0);
        return UnlessSingular(area, heights);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes UnlessSingular(Lanes size, Lanes value) => Vector256.ConditionalSelect(
        Vector256.GreaterThan(Vector256.Abs(size), Vector256.Create(Singular)), value, Vector256.Create(double.NaN));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes DoubleArea(in Triple a, in Triple b, in Triple c) =>
        (b.X - a.X) * (c.Y - a.Y) - (b.Y - a.Y) * (c.X - a.X);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes SquaredDistance(in Triple a, in Triple b) =>
        (b.X - a.X) * (b.X - a.X) + (b.Y - a.Y) * (b.Y - a.Y);

    /// <summary>Chooses a wide triangle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PutCornersFirst(Span<Triple> points)
    {
        for (int corner = 1; corner < Corners; corner++)
        {
            Lanes most = Lanes.Zero;
            for (int index = corner; index < points.Length; index++)
            {
                Lanes size = corner == 1
                    ? SquaredDistance(points[0], points[index])
                    : Vector256.Abs(DoubleArea(points[0], points[1], points[index]));
                Lanes isWider = Vector256.GreaterThan(size, most);
                most = Vector256.MaxNative(most, size);
                (points[corner], points[index]) =
                    (points[corner].Or(points[index], isWider), points[index].Or(points[corner], isWider));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetColumns<TKernel>(in TKernel kernel, Lanes scale)
        where TKernel : struct, IRadialKernel
    {
        (Triple a, Triple b, Triple c) = (points[0], points[1], points[2]);
        for (int index = 0; index <= Rows; index++)
        {
            Triple point = index < Rows ? points[Corners + index] : default;
            columns[index] = new Column(
                point,
                new Triple(
                    scale * DoubleArea(point, b, c), scale * DoubleArea(point, c, a), scale * DoubleArea(point, a, b)),
                new Triple(
                    kernel.Of(SquaredDistance(point, a)),
                    kernel.Of(SquaredDistance(point, b)),
                    kernel.Of(SquaredDistance(point, c))));
        }
    }

    /// <summary>Fills the upper triangle with the kernels, less what the plane carries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetRows<TKernel>(in TKernel kernel)
        where TKernel : struct, IRadialKernel
    {
        Lanes ab = kernel.Of(SquaredDistance(points[0], points[1]));
        Lanes ac = kernel.Of(SquaredDistance(points[0], points[2]));
        Lanes bc = kernel.Of(SquaredDistance(points[1], points[2]));
        for (int row = 0; row < Rows; row++)
        {
            (Triple point, Triple shares, Triple kernels) = columns[row];
            var rest = new Triple(
                kernels.X - shares.Y * ab - shares.Z * ac,
                kernels.Y - shares.X * ab - shares.Z * bc,
                kernels.Z - shares.X * ac - shares.Y * bc);
            Span<Lanes> entries = RowOf(row);
            for (int index = row; index <= Rows; index++)
            {
                ref readonly Column column = ref columns[index];
                Lanes between = index == row ? Lanes.Zero : kernel.Of(SquaredDistance(point, column.Point));
                entries[index] = between - shares.Dot(column.Kernels) - rest.Dot(column.Shares);
            }

            entries[^1] = point.Z - shares.Dot(new Triple(points[0].Z, points[1].Z, points[2].Z));
        }
    }

    /// <summary>Eliminates in the upper triangle, and returns how far the surface is above the plane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Eliminate()
    {
        Lanes rise = Lanes.Zero;
        for (int step = 0; step < Rows; step++)
        {
            // A lane that has fewer points skips the step, which is the same as leaving the point out.
            ReadOnlySpan<Lanes> pivot = RowOf(step);
            Lanes isPoint = Vector256.GreaterThan(Vector256.Create(counts), Vector256.Create<double>(Corners + step));
            Lanes reciprocal = isPoint & UnlessSingular(pivot[step], Lanes.One / pivot[step]);
            rise += pivot[^2] * pivot[^1] * reciprocal;
            for (int row = step + 1; row < Rows; row++)
            {
                Lanes factor = pivot[row] * reciprocal;
                Span<Lanes> entries = RowOf(row);
                for (int column = row; column < entries.Length; column++)
                {
                    entries[column] -= factor * pivot[column];
                }
            }
        }

        return rise;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Lanes> RowOf(int row) => system.AsSpan(row * (Rows + 2), Rows + 2);

    /// <summary>The coordinates of a point, or one value for each corner.</summary>
    private readonly record struct Triple(Lanes X, Lanes Y, Lanes Z)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Lanes Dot(in Triple other) => X * other.X + Y * other.Y + Z * other.Z;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Triple Or(in Triple other, Lanes takesOther) => new(
            Vector256.ConditionalSelect(takesOther, other.X, X),
            Vector256.ConditionalSelect(takesOther, other.Y, Y),
            Vector256.ConditionalSelect(takesOther, other.Z, Z));
    }

    /// <param name="Shares">The point's barycentric coordinates.</param>
    /// <param name="Kernels">The kernel between the point and each corner.</param>
    private readonly record struct Column(Triple Point, Triple Shares, Triple Kernels);
}
