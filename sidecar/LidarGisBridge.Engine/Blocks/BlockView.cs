using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Blocks;

/// <summary>
/// Which of a survey's points a stage wants. Choosing them as a block is decoded keeps the cache small.
/// </summary>
/// <param name="Filter">The user's.</param>
/// <param name="Narrowing">Further conditions of the algorithm, such as being ground.</param>
/// <param name="OutlineOnly">Only enough points to give the same convex hull.</param>
internal sealed record Selection(PointFilter? Filter, IReadOnlyList<PointFilter> Narrowing, bool OutlineOnly = false)
{
    public IEnumerable<PointFilter> Conditions => Filter is null ? Narrowing : Narrowing.Prepend(Filter);

    public Box Region => Conditions.Aggregate(Box.Everything, (all, next) => all.Intersect(next.Region));
}

/// <summary>What a view keeps of a block.</summary>
/// <param name="PassedFilter">How many points passed the user's filter, before any narrower choice.</param>
/// <param name="DecodedCount">How many points the whole block has.</param>
internal sealed record ViewedBlock(PointSet Points, int PassedFilter, int DecodedCount);

/// <summary>
/// Turns a decoded block of any file into the chosen points, with the chosen columns, on the survey's lattice.
/// </summary>
internal sealed class BlockView
{
    private readonly Selection selection;
    private readonly Lattice lattice;
    private readonly ColumnSet columns;
    private readonly ColumnSet tested;

    public BlockView(Selection selection, ColumnSet wanted, Lattice lattice)
    {
        this.selection = selection;
        this.lattice = lattice;
        columns = wanted | PointFields.XY;
        tested =
            selection.Conditions.Aggregate(columns, (all, next) => all | next.Formula.Columns).Except(PointFields.Id);
        string conditions = string.Join('|', selection.Narrowing.Select(condition => condition.Formula.Identity));
        Identity = $"{columns} {lattice} {selection.OutlineOnly} {selection.Filter?.Formula.Identity}|{conditions}";
    }

    public string Identity { get; }

    /// <summary>The fields that must be decoded for this view.</summary>
    public PointFields Fields =>
        tested.Fields | (tested.Attributes.Count > 0 ? PointFields.ExtraBytes : PointFields.None);

    /// <summary>
    /// Returns the chosen points. If any were left out, the ids of the rest are their places in the block.
    /// </summary>
    public ViewedBlock Extract(CatalogFile file, PointColumns decoded)
    {
        using PointSet all = Complete(file, decoded);
        using var buffer = new PooledArray<int>(all.Count);
        ReadOnlySpan<int> positions = Choose(all, buffer.Span, out int passedFilter);
        PointSet chosen = all.Select(positions, columns.Except(PointFields.Id));
        if (positions.Length < all.Count && columns.Fields.HasFlag(PointFields.Id))
        {
            chosen.Columns.Add(PointFields.Id);
            Span<long> ids = chosen.Columns.Id;
            for (int index = 0; index < positions.Length; index++)
            {
                ids[index] = positions[index];
            }
        }

        return all.Lattice.TryConvert(chosen.Columns, lattice)
            ? new ViewedBlock(chosen.MoveTo(lattice), passedFilter, decoded.Count)
            : throw new JobException(
                $"The coordinates of {file.Dataset.Name} are too far from those of the other files; process it apart.");
    }

    /// <summary>
    /// Adds the columns that the file lacks: fixed fields as zeros, and attributes as missing values.
    /// </summary>
    private PointSet Complete(CatalogFile file, PointColumns decoded)
    {
        var all = new PointSet(decoded.View(tested.Fields), Lattice.Of(file.Header));
        all.Columns.AddZeros(tested.Fields);
        foreach (string name in tested.Attributes)
        {
            file.Attributes.Read(name, decoded, all.AddAttribute(name));
        }

        return all;
    }

    private Span<int> Choose(PointSet all, Span<int> positions, out int passedFilter)
    {
        Rows.FillSequence(positions);
        passedFilter = selection.Filter is null ? all.Count : selection.Filter.Formula.Narrow(all, positions);
        positions = positions[..passedFilter];
        foreach (PointFilter condition in selection.Narrowing)
        {
            positions = positions[..condition.Formula.Narrow(all, positions)];
        }

        if (selection.OutlineOnly)
        {
            using PointSet remaining = all.Select(positions, PointFields.XY);
            positions = positions[..Rows.Keep(positions, [.. remaining.FindOutline()])];
        }

        return positions;
    }
}
