using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Tests.Support;

internal sealed record PointFileStyle(int Format = 1, double Scale = 0.01, double Offset = 0, int? Epsg = 2949)
{
    /// <summary>A last change to the header, before the points are stored under it.</summary>
    public Func<LasHeader, LasHeader> Amend { get; init; } = header => header;

    /// <summary>A last change to the points.</summary>
    public Action<PointColumns>? Finish { get; init; }
}

/// <summary>A whole point cloud in memory.</summary>
internal sealed class PointFile(string path)
{
    private readonly PointDataset dataset = PointDataset.Open(new FileByteSource(path), default);

    public LasHeader Header => dataset.Header;

    public Point[] All
    {
        get
        {
            (double[] x, double[] y, double[] z) = (this["X"], this["Y"], this["Z"]);
            (double[] classes, double[] intensities) = (this["Classification"], this["Intensity"]);
            (double[] numbers, double[] counts) = (this["ReturnNumber"], this["NumberOfReturns"]);
            double[] times = this["gpstime"];
            return [.. x.Select((_, index) => new Point(x[index], y[index], z[index], (int)classes[index])
            {
                Return = (int)numbers[index],
                Returns = (int)counts[index],
                Intensity = (int)intensities[index],
                Time = times[index],
            })];
        }
    }

    /// <summary>Coordinates come without the rounding errors of their scale.</summary>
    public double[] this[string attribute] =>
        [.. Enumerable.Range(0, dataset.Blocks.Count).SelectMany(block => Read(block, attribute))
            .Select(value => attribute is "X" or "Y" or "Z" ? Math.Round(value, 7) : value)];

    public static void Write(string path, Point[] points, PointFileStyle style)
    {
        var axis = new Axis(style.Scale, style.Offset);
        var layout = new PointLayout(style.Format);
        var header = new LasHeader
        {
            Version = Math.Max(2, layout.FirstVersion),
            Layout = layout,
            X = axis,
            Y = axis,
            Z = axis,
            Records = style.Epsg is { } code ? [GeoKeys.RecordFor(code, code == 4326)] : [],
        };

        header = style.Amend(header);
        using var columns = new PointColumns(points.Length, PointFields.None, header.Layout.ExtraByteCount);
        columns.AddZeros(header.Layout.Fields | PointFields.GpsTime);
        for (int index = 0; index < points.Length; index++)
        {
            Store(points[index], columns, index, axis);
        }

        style.Finish?.Invoke(columns);
        using FileStream file = File.Create(path);
        bool compress = path.EndsWith(".laz", StringComparison.OrdinalIgnoreCase);
        using var writer = new LasWriter(file, header, compress, (count, body) => Parallel.For(0, count, body), 2);
        writer.Write(columns);
        writer.Complete();
    }

    /// <summary>Compares the header, its records with the coordinate system, and every byte of the points.</summary>
    public void MustEqual(PointFile expected)
    {
        Assert.NotEqual(0, Header.PointCount);
        Assert.Equal(expected.HeaderFields(), HeaderFields());
        Assert.Equal(expected.Header.CountsByReturn, Header.CountsByReturn);
        Assert.Equal(expected.Records(), Records());
        foreach (((PointFields field, byte[] wanted), (_, byte[] found)) in expected.Columns().Zip(Columns()))
        {
            int same = wanted.AsSpan().CommonPrefixLength(found);
            Assert.True(same == wanted.Length, $"{field} differs at point {same * Header.PointCount / wanted.Length}.");
        }
    }

    private static void Store(Point point, PointColumns columns, int index, Axis axis)
    {
        columns.X[index] = checked((int)Math.Round(axis.ToSteps(point.X)));
        columns.Y[index] = checked((int)Math.Round(axis.ToSteps(point.Y)));
        columns.Z[index] = checked((int)Math.Round(axis.ToSteps(point.Z)));
        columns.Classification[index] = (byte)point.Class;
        columns.Returns[index] = (byte)(point.Return | point.Returns << 4);
        columns.Intensity[index] = (ushort)point.Intensity;
        columns.GpsTime[index] = point.Time;
        foreach ((string name, double value) in point.Others)
        {
            Assert.True(StandardAttribute.Find(name)!.TryWrite(columns, index, value));
        }
    }

    private LasHeader HeaderFields() => Header with { CountsByReturn = [], Records = [], Padding = default };

    private IEnumerable<string> Records() => Header.WithoutStorageRecords().Records
        .Select(record => $"{record.UserId} {record.RecordId} {Convert.ToHexString(record.ReadPayload())}");

    private IEnumerable<(PointFields Field, byte[] Bytes)> Columns()
    {
        var columns = PointColumns.Each(Header.Layout.Fields).ToDictionary(field => field, _ => new List<byte>());
        for (int block = 0; block < dataset.Blocks.Count; block++)
        {
            using PointColumns points = dataset.Read(block, PointFields.Stored);
            foreach ((PointFields field, List<byte> bytes) in columns)
            {
                bytes.AddRange(points.Bytes(field));
            }
        }

        return columns.Select(column => (column.Key, column.Value.ToArray()));
    }

    private double[] Read(int block, string attribute)
    {
        using var points = new PointSet(dataset.Read(block, PointFields.Stored), Lattice.Of(Header));
        points.Columns.AddZeros(PointFields.GpsTime);
        double[] values = new double[points.Count];
        if (StandardAttribute.Find(attribute) is null)
        {
            Assert.NotNull(ExtraAttributes.Of(Header).Find(attribute));
            ExtraAttributes.Of(Header).Read(attribute, points.Columns, values);
        }
        else
        {
            points.Read(attribute, 0, values);
        }

        return values;
    }
}
