using System.Runtime.InteropServices;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;
using LidarGisBridge.PointClouds.Text;

namespace LidarGisBridge.PointClouds.Datasets;

/// <summary>
/// Points as rows of text. Opening reads the file once, to learn what a header and an index would say. A block is a
/// range of lines, and is parsed again when it is read.
/// </summary>
internal sealed class TextDataset : PointDataset
{
    private const int Wgs84 = 4326;
    private const byte FirstOfOneReturn = 0x11;

    private static readonly string[] Extensions = [".xyz", ".csv", ".tsv", ".txt", ".pts"];

    private readonly IByteSource source;
    private readonly PointText text;
    private readonly ColumnValues[] columns;
    private readonly List<LineRange> ranges = [];
    private readonly List<PointBlock> blocks = [];
    private readonly List<Bounds> blockBounds = [];
    private readonly List<string> warnings = [];
    private readonly List<(int Column, StandardAttribute Attribute)> standard = [];
    private readonly List<(int Column, ExtraAttribute Attribute)> extra = [];

    public TextDataset(IByteSource source, CancellationToken cancellation)
    {
        this.source = source;
        text = new PointText(source);
        columns = [.. text.Columns.Names.Select(_ => new ColumnValues())];
        long count = 0;
        foreach ((LineRange range, byte[] bytes) in text.Ranges())
        {
            cancellation.ThrowIfCancellationRequested();
            count += AddBlock(range, text.Parse(range, bytes), count);
        }

        RefuseTotals(count);
        AssignColumns();
        Header = HeaderFor(count);
    }

    public override string Name => source.Name;

    public override string Stamp => source.Stamp;

    public override LasHeader Header { get; }

    public override IReadOnlyList<PointBlock> Blocks => blocks;

    public override IReadOnlyList<Bounds> BlockBounds => blockBounds;

    public override IReadOnlyList<string> Warnings => warnings;

    private ColumnValues[] Axes => [.. text.Columns.Axes.Select(column => columns[column])];

    public static bool HasItsExtension(string location) =>
        Extensions.Contains(Path.GetExtension(Locations.FileNameOf(location)), StringComparer.OrdinalIgnoreCase);

    public override PointColumns Read(int block, PointFields fields)
    {
        List<double>[] values = text.Parse(ranges[block], source.Read(ranges[block].Offset, ranges[block].ByteCount));
        var points = new PointColumns(blocks[block].PointCount, PointFields.None, Header.Layout.ExtraByteCount);
        points.AddZeros(fields & Header.Layout.Fields);
        if (points.Has(PointFields.Returns) && !standard.Exists(each => each.Attribute.Field == PointFields.Returns))
        {
            points.Returns.Fill(FirstOfOneReturn);
        }

        bool isSound = values[0].Count == points.Count && standard
            .Where(each => points.Has(each.Attribute.Field))
            .All(each => TryStore(each.Attribute, values[each.Column], points));
        for (int index = 0; isSound && points.Has(PointFields.ExtraBytes) && index < extra.Count; index++)
        {
            Span<double> column = CollectionsMarshal.AsSpan(values[extra[index].Column]);
            Span<byte> target = points.ExtraBytes[(index * sizeof(double))..];
            extra[index].Attribute.TryWrite(column, target, points.ExtraByteCount);
        }

        return isSound ? points : throw new PointCloudException($"{Name} changed while it was read; run again.");
    }

    private bool TryStore(StandardAttribute attribute, List<double> values, PointColumns points)
    {
        Axis axis = Lattice.Of(Header).AxisOf(attribute.Field);
        bool fits = true;
        for (int index = 0; index < values.Count; index++)
        {
            double value = values[index];
            fits &= attribute.TryWrite(
                points, index, attribute.Field == PointFields.GpsTime ? value : Axis.Round(axis.ToSteps(value)));
        }

        return fits;
    }

    private int AddBlock(LineRange range, List<double>[] values, long firstPoint)
    {
        foreach ((ColumnValues column, List<double> numbers) in columns.Zip(values))
        {
            numbers.ForEach(column.Add);
        }

        if (text.Columns.Axes.Select(axis => values[axis]).ToArray() is [[_, ..] x, var y, var z])
        {
            ranges.Add(range);
            blocks.Add(new PointBlock(firstPoint, x.Count, range.Offset, range.ByteCount));
            blockBounds.Add(new Bounds(x.Min(), y.Min(), z.Min(), x.Max(), y.Max(), z.Max()));
        }

        return values[0].Count;
    }

    /// <summary>A row of totals would be a point far away from all others.</summary>
    private void RefuseTotals(long count)
    {
        if (count > 2 && Axes.All(axis => Math.Abs(axis.Sum - 2 * axis.Last) < 1e-9 * Math.Abs(axis.Sum))
            && Axes.Any(axis => Math.Abs(axis.Last) > 1000))
        {
            throw new PointCloudException($"The last row of {Name} holds the totals of the others; remove it.");
        }
    }

    private void AssignColumns()
    {
        foreach ((int column, string name) in text.Columns.Names.Index())
        {
            StandardAttribute? attribute = StandardAttribute.Find(name);
            if (attribute is not null && columns[column].Fits(attribute))
            {
                standard.Add((column, attribute));
            }
            else if (columns[column].HasNumbers && attribute is not null)
            {
                extra.Add((column, ExtraAttribute.Real($"{name}_value")));
                warnings.Add($"{Name} has values of {name} that LAS cannot hold, so they are read as {name}_value.");
            }
            else if (columns[column].HasNumbers)
            {
                extra.Add((column, ExtraAttribute.Real(name)));
            }
        }

        if (!text.Columns.HasHeader && extra.Count > 0)
        {
            warnings.Add($"{Name} has no header that names X, Y and Z, so its first three columns are taken for them.");
        }
    }

    private LasHeader HeaderFor(long count)
    {
        // Four decimals are finer than any survey in metres or feet, and seven are a centimetre in degrees.
        bool isInDegrees = text.Columns.IsInDegrees
            || Axes[..2].All(axis => axis.Min >= -180 && axis.Max <= 360 && axis.Max - axis.Min < 1);
        Axis[] axes = [.. Axes.Select((values, axis) => values.ToAxis(isInDegrees && axis < 2 ? 7 : 4)
            ?? throw new PointCloudException($"{Name} has points too far apart for one survey; check its columns."))];
        var header = new LasHeader
        {
            Version = 2,
            Layout = new PointLayout(0),
            X = axes[0],
            Y = axes[1],
            Z = axes[2],
            PointCount = count,
            Bounds = blockBounds.DefaultIfEmpty().Aggregate((all, next) => all.Union(next)),
            Records = text.Columns.IsInDegrees ? [GeoKeys.RecordFor(Wgs84, geographic: true)] : [],
        };
        return new ExtraAttributes([.. extra.Select(each => each.Attribute)]).ApplyTo(header.WithFields(
            standard.Aggregate(PointFields.None, (all, next) => all | next.Attribute.Field),
            standard.Exists(each => columns[each.Column].NeedsExtendedFormat(each.Attribute))));
    }
}
