using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Values;

/// <summary>
/// Points as stages see them: in input order, on one lattice, with extra attributes as doubles in which NaN is missing.
/// A set that a stage has returned is shared, and nobody changes it.
/// </summary>
internal sealed class PointSet(PointColumns columns, Lattice lattice) : IDisposable
{
    private readonly Dictionary<string, PooledArray<double>> attributes = [];
    private readonly List<PooledArray<double>> owned = [];

    public PointSet(int count, ColumnSet wanted, Lattice lattice)
        : this(new PointColumns(count, wanted.Fields), lattice)
    {
        foreach (string name in wanted.Attributes)
        {
            AddAttribute(name);
        }
    }

    public PointColumns Columns => columns;

    public Lattice Lattice => lattice;

    public int Count => columns.Count;

    /// <summary>No point of the cloud within this box is missing from the set.</summary>
    public Box Region { get; set; } = Box.Everything;

    public ColumnSet Loaded => new(columns.Fields, attributes.Keys);

    public long ByteCount => columns.ByteCount + owned.Sum(values => (long)values.Buffer.Length);

    public Box Bounds => Count == 0 ? Box.Empty : lattice.ToMap(BoundsInSteps);

    public Box BoundsInSteps
    {
        get
        {
            (ColumnRange x, ColumnRange y) = (ColumnRange.Of(columns.X), ColumnRange.Of(columns.Y));
            return x.IsEmpty ? Box.Empty : new Box(x.Min, y.Min, x.Max, y.Max);
        }
    }

    /// <summary>A set with arbitrary content, unless it would be too large to work on.</summary>
    public static PointSet ForChunk(long count, ColumnSet wanted, Lattice lattice) =>
        count <= Array.MaxLength / (2 * sizeof(double))
            ? new PointSet((int)count, wanted, lattice)
            : throw new JobException(
                $"A chunk holds {count:N0} points, too many at once; choose a smaller chunk_size.");

    /// <summary>The parts one after another, with the columns wanted.</summary>
    public static PointSet Concatenate(IReadOnlyList<PointSet> parts, ColumnSet wanted, Lattice lattice)
    {
        PointSet whole = ForChunk(parts.Sum(part => (long)part.Count), wanted, lattice);
        int at = 0;
        foreach (PointSet part in parts)
        {
            whole.Place(part, at);
            at += part.Count;
        }

        return whole;
    }

    /// <summary>Fills its columns, from a position on, with all points of another set.</summary>
    public void Place(PointSet part, int at)
    {
        columns.Copy(part.Columns, 0, part.Count, at, columns.Fields);
        foreach (string name in attributes.Keys)
        {
            part.Attribute(name).CopyTo(Attribute(name)[at..]);
        }
    }

    /// <summary>Fills its columns, from a position on, with the points of another set at ascending positions.</summary>
    public void Gather(PointSet source, ReadOnlySpan<int> positions, int at, PointFields leftOut = PointFields.None)
    {
        columns.Gather(source.Columns, positions, at, columns.Fields & ~leftOut);
        foreach (string name in attributes.Keys)
        {
            Rows.Gather(source.BytesOf(name), positions, BytesOf(name)[(at * sizeof(double))..], sizeof(double));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Point2 PositionOf(int index) =>
        new(lattice.X.ToCoordinate(columns.X[index]), lattice.Y.ToCoordinate(columns.Y[index]));

    public Span<double> Attribute(string name) => attributes[name].Span;

    public PooledArray<double> AttributeArray(string name) => attributes[name];

    /// <summary>Takes the values of another set of as many points, for its columns.</summary>
    public void Overlay(PointSet changes)
    {
        columns.Add(changes.Columns.Fields);
        columns.Copy(changes.Columns, 0, Count, 0, changes.Columns.Fields);
        foreach (string name in changes.attributes.Keys)
        {
            changes.Attribute(name).CopyTo(AddAttribute(name));
        }
    }

    /// <summary>A new column with arbitrary content, which replaces one of the same name.</summary>
    public Span<double> AddAttribute(string name)
    {
        owned.Add(attributes[name] = new PooledArray<double>(Count));
        return Attribute(name);
    }

    /// <summary>Fills <paramref name="values"/> with any attribute in its own unit, from a position on.</summary>
    public void Read(string name, int first, Span<double> values)
    {
        if (StandardAttribute.Find(name) is { } standard)
        {
            Axis axis = lattice.AxisOf(standard.Field);
            standard.Read(columns, first, values, axis.Scale, axis.Offset);
        }
        else
        {
            Attribute(name).Slice(first, values.Length).CopyTo(values);
        }
    }

    public double ValueOf(string name, int index)
    {
        double value = 0;
        Read(name, index, new Span<double>(ref value));
        return value;
    }

    /// <summary>Returns the same points for a stage to add columns to. The view must not outlive this set.</summary>
    public PointSet View(Lattice? newLattice = null)
    {
        var view = new PointSet(columns.View(columns.Fields), newLattice ?? lattice) { Region = Region };
        foreach ((string name, PooledArray<double> values) in attributes)
        {
            view.attributes[name] = values;
        }

        return view;
    }

    /// <summary>Declares that the columns have been converted to another lattice.</summary>
    public PointSet MoveTo(Lattice converted)
    {
        lattice = converted;
        return this;
    }

    /// <summary>The ascending positions of a few points that have the same convex hull as all.</summary>
    public List<int> FindOutline()
    {
        ColumnRange range = ColumnRange.Of(columns.X);
        return ConvexHull.Candidates(columns.X, columns.Y, range.Min, range.Max);
    }

    /// <summary>A copy of the points at ascending positions, by default with all columns.</summary>
    public PointSet Select(ReadOnlySpan<int> positions, ColumnSet? wanted = null)
    {
        var chosen = new PointSet(positions.Length, wanted ?? Loaded, lattice) { Region = Region };
        chosen.Gather(this, positions, 0);
        return chosen;
    }

    /// <summary>Returns a copy of the points that are marked.</summary>
    public PointSet Where(ReadOnlySpan<bool> isKept)
    {
        using var positions = new PooledArray<int>(Count);
        Rows.FillSequence(positions.Span);
        return Select(positions.Span[..Rows.Keep(positions.Span, isKept)]);
    }

    /// <summary>Returns any attribute in its own unit, as a new array.</summary>
    public PooledArray<double> Read(string name)
    {
        var values = new PooledArray<double>(Count);
        Read(name, 0, values.Span);
        return values;
    }

    /// <summary>A copy of the points that <paramref name="box"/> owns.</summary>
    public PointSet Within(Box box, ColumnSet? wanted = null)
    {
        using var positions = new PooledArray<int>(Count);
        return Select(positions.Span[..FindIn(box, positions.Span)], wanted);
    }

    /// <summary>Lists the points that <paramref name="box"/> owns, and returns their number.</summary>
    public int FindIn(Box box, Span<int> positions)
    {
        // Neighbouring boxes turn their common edge into the same step, so each point has one owner.
        static long FirstStep(Axis axis, double edge) =>
            (long)Math.Clamp(Math.Ceiling(axis.ToSteps(edge) - 1e-4), int.MinValue, int.MaxValue + 1.0);
        (long minX, long minY) = (FirstStep(lattice.X, box.MinX), FirstStep(lattice.Y, box.MinY));
        (long lastX, long lastY) = (FirstStep(lattice.X, box.MaxX) - 1, FirstStep(lattice.Y, box.MaxY) - 1);
        return lastX < minX || lastY < minY
            ? 0
            : Rows.FindWithin(columns.X, ((int)minX, (int)lastX), columns.Y, ((int)minY, (int)lastY), positions);
    }

    /// <summary>A copy of points in any order, which may have repeats.</summary>
    public PointSet Permute(ReadOnlySpan<int> order, ColumnSet? wanted = null)
    {
        wanted ??= Loaded;
        var permuted = new PointSet(order.Length, wanted, lattice);
        foreach (PointFields field in PointColumns.Each(wanted.Fields))
        {
            Rows.Gather(columns.Bytes(field), order, permuted.Columns.Bytes(field), columns.WidthOf(field));
        }

        foreach (string name in wanted.Attributes)
        {
            Rows.Gather(BytesOf(name), order, permuted.BytesOf(name), sizeof(double));
        }

        return permuted;
    }

    /// <summary>The places in their block of the points from <paramref name="first"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PlacesFrom(long firstIdOfBlock, int first, Span<int> places)
    {
        ReadOnlySpan<long> ids = columns.Id.Slice(first, places.Length);
        for (int index = 0; index < places.Length; index++)
        {
            places[index] = (int)(ids[index] - firstIdOfBlock);
        }
    }

    /// <summary>
    /// Visits the bytes of a run of points column by column, in the one order that saving and loading both use.
    /// </summary>
    public void ForEachColumn(ColumnSet wanted, int first, int count, Action<Span<byte>> visit)
    {
        foreach (PointFields field in PointColumns.Each(wanted.Fields))
        {
            visit(columns.Bytes(field).Slice(first * columns.WidthOf(field), count * columns.WidthOf(field)));
        }

        foreach (string name in wanted.Attributes)
        {
            visit(BytesOf(name).Slice(first * sizeof(double), count * sizeof(double)));
        }
    }

    public void Dispose()
    {
        columns.Dispose();
        owned.ForEach(values => values.Dispose());
    }

    private Span<byte> BytesOf(string name) => MemoryMarshal.AsBytes(Attribute(name));
}
