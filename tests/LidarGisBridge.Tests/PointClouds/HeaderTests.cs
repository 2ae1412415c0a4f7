using System.Text;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Tests.PointClouds;

public class HeaderTests
{
    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 0)]
    [InlineData(2, 3)]
    [InlineData(3, 4)]
    [InlineData(4, 1)]
    [InlineData(4, 7)]
    public void Counts_and_bounds_come_from_the_points(int version, int format)
    {
        var layout = new PointLayout(format);
        byte[] records = new byte[3 * layout.RecordLength];
        (int X, int Y, int Z, byte Return)[] points = [(5, -20, 7, 1), (300, 10, 2, 2), (-1, 0, 9, 1)];
        for (int index = 0; index < points.Length; index++)
        {
            Span<byte> record = records.AsSpan(index * layout.RecordLength);
            record.Set(0, points[index].X);
            record.Set(4, points[index].Y);
            record.Set(8, points[index].Z);
            record[14] = points[index].Return;
        }

        LasHeader given = LasFiles.Header(layout) with { Version = version, PointCount = 99, X = new Axis(0.5, 100) };
        byte[] file = LasFiles.Write(records, given, compress: false);
        LasHeader header = LasFiles.Open(file).Header;

        Assert.Equal((version, 3), (header.Version, header.PointCount));
        Assert.Equal([2, 1, 0], header.CountsByReturn.Take(3));
        Assert.Equal(new Bounds(99.5, -0.2, 0.02, 250, 0.1, 0.09), header.Bounds);
        Assert.Equal(format >= 6 ? 0 : 3, file.Get<int>(HeaderOffsets.LegacyPointCount));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Records_are_kept_but_for_those_about_the_old_storage(bool compress)
    {
        LasHeader given = LasFiles.Header(new PointLayout(9)) with
        {
            Padding = new byte[] { 0xDD, 0xCC },
            Records =
            [
                new VariableRecord("vendor", 7, "déjà", [1, 2, 3]),
                new VariableRecord("copc", 1, "", new byte[160]),
                new VariableRecord("large", 1, "", new byte[70_000]),
                new VariableRecord("LAS_Spec", 65535, "", [9, 8]) { HoldsWaveforms = true },
            ],
        };

        LasHeader header = LasFiles.Open(LasFiles.Write(new byte[59], given, compress)).Header;

        VariableRecord[] kept = [.. header.Records.Where(record => record.UserId != "laszip encoded")];
        Assert.Equal(["vendor", "large", "LAS_Spec"], kept.Select(record => record.UserId));
        Assert.Equal(("déjà", 7), (kept[0].Description, kept[0].RecordId));
        Assert.Equal([1, 2, 3], kept[0].ReadPayload());
        Assert.Equal([9, 8], kept.Single(record => record.HoldsWaveforms).ReadPayload());
        Assert.Equal([0xDD, 0xCC], header.Padding.ToArray());
    }

    [Theory]
    [InlineData("PROJCS[\"a\",GEOGCS[\"b\",AUTHORITY[\"EPSG\",\"4269\"]],AUTHORITY[\"EPSG\",\"26917\"]]", 26917)]
    [InlineData("PROJCS[\"a [x]\",GEOGCS[\"b\",AUTHORITY[\"EPSG\",\"4269\"]]]", null)]
    [InlineData("PROJCS[\"a\",AUTHORITY[\"EPSG\",\"2903\"],VERTCS[\"v\",AUTHORITY[\"EPSG\",\"5703\"]]]", 2903)]
    [InlineData(
        "COMPOUNDCRS[\"c\",PROJCRS[\"a\",ID[\"EPSG\",2991]],VERTCRS[\"v\",ID[\"EPSG\",6360]],ID[\"EPSG\",1]]",
        2991)]
    [InlineData("PROJCS[\"a\",AUTHORITY[\"EPSG\",\"2903\"]", null)]
    [InlineData("''", null)]
    public void The_code_is_that_of_the_horizontal_node(string wkt, int? code)
    {
        LasHeader header = DeclaredCrs.Replace(LasFiles.Header(new PointLayout(6)), DeclaredCrs.RecordFor(wkt));

        Assert.Equal(code, new DeclaredCrs(header).Epsg);
    }

    [Theory]
    [InlineData(0, 2949)]
    [InlineData(LasHeader.WktBit, 4326)]
    public void The_header_says_whether_keys_or_text_govern(int encoding, int code)
    {
        byte[] wkt = Encoding.ASCII.GetBytes("GEOGCS[\"WGS 84\",AUTHORITY[\"EPSG\",\"4326\"]]");
        LasHeader header = LasFiles.Header(new PointLayout(1)) with
        {
            GlobalEncoding = encoding,
            Records =
                [GeoKeys.RecordFor(2949, geographic: false), new VariableRecord("LASF_Projection", 2112, "", wkt)],
        };

        Assert.Equal(code, new DeclaredCrs(header).Epsg);
    }

    [Fact]
    public void Extra_attributes_scale_their_values_and_know_what_is_missing()
    {
        var attribute = ExtraAttribute.Create("depth", AttributeType.Int16, "", new Axis(0.1, 5), noData: -999);
        byte[] bytes = new byte[2];

        Assert.True(attribute.TryWrite(7.5, bytes));
        Assert.Equal((25, 7.5), (bytes.Get<short>(0), attribute.Read(bytes)));
        Assert.True(attribute.TryWrite(double.NaN, bytes));
        Assert.Equal((-999, double.NaN), (bytes.Get<short>(0), attribute.Read(bytes)));
        Assert.False(attribute.TryWrite(4000, bytes));
    }

    [Fact]
    public void The_record_length_governs_the_extra_attributes()
    {
        var described = new ExtraAttributes(
            [
                ExtraAttribute.Create("a", AttributeType.UInt16, ""),
                ExtraAttribute.Create("b", AttributeType.Double, ""),
            ]);
        LasHeader header =
            described.ApplyTo(LasFiles.Header(new PointLayout(0))) with { Layout = new PointLayout(0, 5) };

        var attributes = ExtraAttributes.Of(header);

        Assert.Equal([("a", 2), ("undescribed_2", 3)], attributes.Items.Select(item => (item.Name, item.Size)));
        Assert.True(attributes.HasUnsoundDescriptors);
    }
}
