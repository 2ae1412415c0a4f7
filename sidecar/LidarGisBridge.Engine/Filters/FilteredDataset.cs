using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Filters;

/// <summary>
/// A file as a filter leaves it, when that counts, thins or transforms. The rest of the engine sees an ordinary dataset
/// whose blocks hold fewer points than they state, and whose boxes have moved with the points.
/// </summary>
internal sealed class FilteredDataset : PointDataset
{
    private readonly PointDataset file;
    private readonly ReadFilter filter;
    private readonly PassMasks masks;
    private readonly ExtraAttributes attributes;
    private readonly FileRules rules;
    private readonly PointSelector? sieve;
    private readonly Transform[] transforms;
    private readonly Lazy<Bounds[]?> blockBounds;

    public FilteredDataset(PointDataset file, ReadFilter filter, PassMasks masks)
    {
        (this.file, this.filter, this.masks) = (file, filter, masks);
        attributes = ExtraAttributes.Of(file.Header);
        rules = new FileRules(file.Name, file.Header);
        sieve = filter.Criterion?.Start(rules);
        transforms = [.. filter.Transforms.Select(each => new Transform(each.Flag, each.Values, rules))];
        Header = file.Header with { Bounds = Move(file.Header.Bounds) };
        blockBounds = new Lazy<Bounds[]?>(() => file.BlockBounds?.Select(Move).ToArray());
    }

    public override string Name => file.Name;

    public override string Stamp => $"{file.Stamp} {filter.Text}";

    public override LasHeader Header { get; }

    public override IReadOnlyList<PointBlock> Blocks => file.Blocks;

    public override IReadOnlyList<Bounds>? BlockBounds => blockBounds.Value;

    public override IReadOnlyList<string> Warnings => file.Warnings;

    private PointFields Changed => transforms.Aggregate(PointFields.None, (all, next) => all | next.Sets);

    public override PointColumns Read(int block, PointFields fields)
    {
        fields &= Header.Layout.Fields;
        using PointSet points = Load(block, fields | Changed, rules.Columns);
        using var buffer = new PooledArray<int>(points.Count);
        Rows.FillSequence(buffer.Span);
        Span<int> chosen = buffer.Span[..Choose(block, points, buffer.Span)];
        foreach (Transform transform in transforms)
        {
            if (transform.TryApply(points, chosen) is { } fault)
            {
                throw new JobException($"In filter, {fault}, which {Name} cannot hold; correct its numbers.");
            }
        }

        chosen = filter.KeepsAll ? buffer.Span : chosen;
        Rows.FillSequence(filter.KeepsAll ? chosen : []);
        var kept = new PointColumns(chosen.Length, fields, Header.Layout.ExtraByteCount);
        kept.Gather(points.Columns, chosen, 0, fields);
        return kept;
    }

    private int Choose(int block, PointSet points, Span<int> positions) => filter.Criterion switch
    {
        null => positions.Length,
        { IsSequential: true } => masks.Find(this, block, positions, SiftInOrder),
        _ => sieve!(points, positions),
    };

    private IEnumerable<int[]> SiftInOrder()
    {
        var needs = new FileRules(Name, Header);
        PointSelector fresh = filter.Criterion!.Start(needs);
        for (int block = 0; block < Blocks.Count; block++)
        {
            using PointSet points = Load(block, PointFields.XY, needs.Columns);
            int[] positions = [.. Enumerable.Range(0, points.Count)];
            yield return positions[..fresh(points, positions)];
        }
    }

    private PointSet Load(int block, PointFields fields, ColumnSet tested)
    {
        const PointFields Unnamed = PointFields.ExtraBytes | PointFields.WavePacket;
        fields |= tested.Fields | (tested.Attributes.Count > 0 ? Unnamed : PointFields.None);
        var points = new PointSet(file.Read(block, fields), Lattice.Of(file.Header));
        points.Columns.AddZeros(fields);
        foreach (string name in tested.Attributes)
        {
            Span<double> values = points.AddAttribute(name);
            attributes.Read(name, points.Columns, values);
            for (int index = 0; name == FlagValues.WaveformIndex && index < values.Length; index++)
            {
                values[index] = points.Columns.Bytes(PointFields.WavePacket)[index * PointColumns.WavePacketSize];
            }
        }

        return points;
    }

    /// <summary>
    /// The box around the transformed corners. Where those do not tell, the box stays wrong, and the catalog measures
    /// the file as it does any whose header is.
    /// </summary>
    private Bounds Move(Bounds box)
    {
        const int CornerCount = 8;
        Transform[] moves = [.. transforms.Where(transform => (transform.Sets & PointFields.XYZ) != 0)];
        using var corners = new PointSet(CornerCount, rules.Columns | PointFields.XYZ, Lattice.Of(file.Header));
        rules.Columns.Attributes.ToList().ForEach(name => corners.Attribute(name).Fill(double.NaN));
        int[] all = [.. Enumerable.Range(0, CornerCount)];
        double[] sides = box.ToArray();
        foreach ((int axis, PointFields field) in PointColumns.Each(PointFields.XYZ).Index())
        {
            int StepsAt(int corner) =>
                (int)Math.Round(corners.Lattice.AxisOf(field).ToSteps(sides[axis + 3 * (corner >> axis & 1)]));
            all.Select(StepsAt).ToArray().CopyTo(corners.Columns.Column<int>(field));
        }

        if (moves.Length == 0 || !moves.All(move => move.TryApply(corners, all) is null))
        {
            return box;
        }

        Bounds moved = corners.Lattice.BoundsOf(
            ColumnRange.Of(corners.Columns.X), ColumnRange.Of(corners.Columns.Y), ColumnRange.Of(corners.Columns.Z));
        return filter.KeepsAll ? moved.Union(box) : moved;
    }
}
