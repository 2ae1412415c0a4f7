using System.Text.Json;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Octrees;

/// <summary>The dimensions of an EPT, and how its binary records map onto LAS fields and extra bytes.</summary>
internal sealed class EptSchema
{
    /// <summary>The precision given to coordinates that the EPT stores as real numbers.</summary>
    private const double RealCoordinateScale = 0.001;

    /// <summary>EPT uses PDAL's names. Those not listed are lidR's too.</summary>
    private static readonly (string Ept, string Standard)[] Renamed =
    [
        ("GpsTime", "gpstime"), ("EdgeOfFlightLine", "EdgeOfFlightline"), ("ScanChannel", "ScannerChannel"),
        ("Synthetic", "Synthetic_flag"), ("KeyPoint", "Keypoint_flag"), ("Withheld", "Withheld_flag"),
        ("Overlap", "Overlap_flag"), ("PointSourceId", "PointSourceID"), ("Red", "R"), ("Green", "G"), ("Blue", "B"),
        ("Infrared", "NIR"),
    ];

    private static readonly (string Kind, int Size)[] Types =
    [
        ("", 0), ("unsigned", 1), ("signed", 1), ("unsigned", 2), ("signed", 2), ("unsigned", 4), ("signed", 4),
        ("unsigned", 8), ("signed", 8), ("float", 4), ("float", 8),
    ];

    private readonly ExtraAttributes dimensions;
    private readonly ExtraAttributes extras;

    private EptSchema(IReadOnlyList<ExtraAttribute> list, Func<string, double> offsetOf)
    {
        dimensions = new ExtraAttributes(list);
        extras = new ExtraAttributes([.. list.Where(dimension => StandardFor(dimension) is null)]);
        PointFields fields = list.Aggregate(PointFields.None, (all, next) => all | (StandardFor(next)?.Field ?? 0));
        Axis AxisOf(string name) => dimensions.Find(name) switch
        {
            null => throw new FormatException($"The schema has no {name}."),
            { Type: >= AttributeType.Float } => new Axis(RealCoordinateScale, offsetOf(name)),
            var stored => stored.Axis,
        };
        Header = extras.ApplyTo(new LasHeader
        {
            Version = LasHeader.LatestVersion,
            Layout = new PointLayout(PointLayout.SmallestFormat(fields, extended: true)),
            GlobalEncoding = LasHeader.WktBit,
            X = AxisOf("X"),
            Y = AxisOf("Y"),
            Z = AxisOf("Z"),
        });
    }

    /// <summary>The LAS layout that holds every dimension.</summary>
    public LasHeader Header { get; }

    public int RecordLength => dimensions.ByteCount;

    public static EptSchema Read(JsonElement description)
    {
        JsonElement bounds = description.GetProperty("bounds");
        return new EptSchema(
            [.. description.GetProperty("schema").EnumerateArray().Select(ReadDimension)],
            name => Math.Round(bounds.EnumerateArray().ElementAtOrDefault(name[0] - 'X').GetDouble()));
    }

    /// <summary>The dimensions that hold the fields of a LAS header, but for wave packets and untyped bytes.</summary>
    public static EptSchema For(LasHeader header)
    {
        Lattice lattice = Lattice.Of(header);
        IEnumerable<ExtraAttribute> standard = StandardAttribute.All
            .Where(attribute => header.Layout.Fields.HasFlag(attribute.Field) && attribute.Name != "ScanAngle")
            .Select(attribute => ExtraAttribute.Create(
                Renamed.FirstOrDefault(pair => pair.Standard == attribute.Name).Ept ?? attribute.Name,
                TypeOf(attribute),
                "",
                (attribute.Field & PointFields.XYZ) != 0 ? lattice.AxisOf(attribute.Field) : null));
        IEnumerable<ExtraAttribute> extra = ExtraAttributes.Of(header).Items
            .Where(item => item.IsNumber && StandardFor(item) is null);
        return new EptSchema([.. standard, .. extra], _ => 0);
    }

    /// <param name="realTypeName">STAC lists dimensions as EPT does, but for this one word.</param>
    public void Write(Utf8JsonWriter json, string realTypeName = "float")
    {
        json.WriteStartArray();
        foreach (ExtraAttribute dimension in dimensions.Items)
        {
            json.WriteStartObject();
            json.WriteString("name", dimension.Name);
            json.WriteString(
                "type", dimension.Type >= AttributeType.Float ? realTypeName : Types[(int)dimension.Type].Kind);
            json.WriteNumber("size", dimension.Size);
            if (dimension.Axis != new Axis(1, 0))
            {
                json.WriteNumber("scale", dimension.Axis.Scale);
                json.WriteNumber("offset", dimension.Axis.Offset);
            }

            // Not part of EPT, whose readers pass over it.
            if (dimension.NoData is { } noData && double.IsFinite(noData))
            {
                json.WriteNumber("noData", noData);
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    public PointColumns Unpack(IByteSource node, int count, PointFields fields)
    {
        int stride = dimensions.ByteCount;
        if (node.Length != (long)count * stride || node.Length > Array.MaxLength)
        {
            throw PointCloudException.Damaged(node.Name, "its points are not those that the EPT hierarchy lists");
        }

        byte[] records = node.Read(0, (int)node.Length);
        var points = new PointColumns(count, PointFields.None, extras.ByteCount);
        points.AddZeros(fields & Header.Layout.Fields);
        foreach (ExtraAttribute dimension in dimensions.Items)
        {
            ReadOnlySpan<byte> values = records.AsSpan(dimensions.OffsetOf(dimension));
            if (StandardFor(dimension) is { } standard && points.Has(standard.Field))
            {
                UnpackStandard(node, dimension, values, standard, points);
            }
            else if (StandardFor(dimension) is null && points.Has(PointFields.ExtraBytes))
            {
                Span<byte> target = points.ExtraBytes[extras.OffsetOf(dimension)..];
                Rows.Copy(values, stride, target, extras.ByteCount, dimension.Size, count);
            }
        }

        return points;
    }

    /// <summary>
    /// The binary records of points that have <paramref name="header"/>, which this schema was made for.
    /// </summary>
    public byte[] Pack(PointColumns points, LasHeader header)
    {
        int stride = dimensions.ByteCount;
        byte[] records = new byte[points.Count * stride];
        double[] values = new double[points.Count];
        var stored = ExtraAttributes.Of(header);
        foreach (ExtraAttribute dimension in dimensions.Items)
        {
            Span<byte> target = records.AsSpan(dimensions.OffsetOf(dimension));
            if (StandardFor(dimension) is not { } standard)
            {
                ReadOnlySpan<byte> source = points.ExtraBytes[stored.OffsetOf(stored.Find(dimension.Name)!)..];
                Rows.Copy(source, stored.ByteCount, target, stride, dimension.Size, points.Count);
                continue;
            }

            Axis axis = Lattice.Of(header).AxisOf(standard.Field);
            standard.Read(points, 0, values, axis.Scale, axis.Offset);
            for (int index = 0; index < values.Length; index++)
            {
                dimension.TryWrite(values[index], target[(index * stride)..]);
            }
        }

        return records;
    }

    private static StandardAttribute? StandardFor(ExtraAttribute dimension) =>
        StandardAttribute.Find(Renamed.FirstOrDefault(pair => pair.Ept == dimension.Name).Standard ?? dimension.Name);

    private static AttributeType TypeOf(StandardAttribute attribute) => attribute.Field switch
    {
        PointFields.X or PointFields.Y or PointFields.Z => AttributeType.Int32,
        PointFields.GpsTime => AttributeType.Double,
        PointFields.ScanAngle => AttributeType.Float,
        _ => attribute.Bits > 0 ? AttributeType.UInt8 : AttributeType.UInt16,
    };

    private static ExtraAttribute ReadDimension(JsonElement json)
    {
        double? Number(string name) => json.TryGetProperty(name, out JsonElement value) ? value.GetDouble() : null;
        string kind = json.GetProperty("type").GetString()!.Replace("floating", "float", StringComparison.Ordinal);
        int type = Array.IndexOf(Types, (kind, json.GetProperty("size").GetInt32()));
        var axis = new Axis(Number("scale") ?? 1, Number("offset") ?? 0);
        return type > 0 && axis.Scale > 0
            ? ExtraAttribute.Create(
                json.GetProperty("name").GetString()!,
                (AttributeType)type,
                "",
                axis == new Axis(1, 0) ? null : axis,
                Number("noData"))
            : throw new FormatException("A dimension has an unknown type.");
    }

    private void UnpackStandard(
        IByteSource node,
        ExtraAttribute dimension,
        ReadOnlySpan<byte> values,
        StandardAttribute standard,
        PointColumns points)
    {
        Axis axis = Lattice.Of(Header).AxisOf(standard.Field);
        int stride = dimensions.ByteCount;
        for (int index = 0; index < points.Count; index++)
        {
            double value = dimension.Read(values[(index * stride)..]);
            double stored = standard.Field == PointFields.GpsTime ? value : Axis.Round(axis.ToSteps(value));
            if (!standard.TryWrite(points, index, stored))
            {
                throw PointCloudException.Damaged(node.Name, $"{dimension.Name} has the impossible value {value}");
            }
        }
    }
}
