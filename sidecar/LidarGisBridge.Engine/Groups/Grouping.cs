using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Groups;

/// <summary>A rule that puts points into groups.</summary>
internal abstract class Grouping
{
    /// <summary>One group of all points.</summary>
    public static Grouping Whole { get; } = new Everything();

    /// <summary>The columns that it reads beside X and Y.</summary>
    public virtual ColumnSet Columns => ColumnSet.None;

    /// <summary>The collector whose value the rule needs, such as the corner that a pattern starts from.</summary>
    public virtual Collector? Used => null;

    /// <summary>Whether a point in the box can be in a group.</summary>
    public virtual bool Wants(Box box) => true;

    /// <summary>Adds each point, in order, to the groups that it belongs to.</summary>
    public abstract void Assign(PointSet points, Membership members);

    private sealed class Everything : Grouping
    {
        public override void Assign(PointSet points, Membership members)
        {
            for (int index = 0; index < points.Count; index++)
            {
                members.Add(index, default);
            }
        }
    }
}

/// <summary>Cells of a pattern that covers the plane.</summary>
internal abstract class CellGrouping : Grouping
{
    private const int SliceLength = 1024;

    /// <summary>Along X and along Y, no point of a cell is further than this from its centre.</summary>
    public abstract double Reach { get; }

    public abstract Point2 CenterOf(SortKey cell);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Assign(PointSet points, Membership members)
    {
        Span<double> x = stackalloc double[SliceLength];
        Span<double> y = stackalloc double[SliceLength];
        Span<double> z = stackalloc double[SliceLength];
        Span<SortKey> cells = stackalloc SortKey[SliceLength];
        for (int first = 0; first < points.Count; first += SliceLength)
        {
            int length = Math.Min(SliceLength, points.Count - first);
            points.Read("X", first, x[..length]);
            points.Read("Y", first, y[..length]);
            if (Columns.Fields.HasFlag(PointFields.Z))
            {
                points.Read("Z", first, z[..length]);
            }

            FindCells(x, y, z, cells[..length]);
            for (int index = 0; index < length; index++)
            {
                members.Add(first + index, cells[index]);
            }
        }
    }

    /// <summary>The cells of as many of the positions as <paramref name="cells"/> has room for.</summary>
    protected abstract void FindCells(
        ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> z, Span<SortKey> cells);
}

/// <summary>The cells of a raster, keyed by row and column.</summary>
internal sealed class Pixels(Grid grid) : CellGrouping
{
    public override double Reach => grid.CellSize / 2;

    public override Point2 CenterOf(SortKey cell) => grid.CenterOf(cell.Minor, cell.Major);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void FindCells(
        ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> z, Span<SortKey> cells)
    {
        Span<long> rows = stackalloc long[cells.Length];
        Span<long> columns = stackalloc long[cells.Length];
        grid.RowsOf(y, rows);
        grid.ColumnsOf(x, columns);
        for (int index = 0; index < cells.Length; index++)
        {
            cells[index] = new SortKey(rows[index], columns[index]);
        }
    }
}
