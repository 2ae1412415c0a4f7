using System.Text;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Eaarl;
using LidarGisBridge.PointClouds.Indexes;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Octrees;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Fuzz;

/// <summary>Small sound inputs for each of the <see cref="Parsers"/>, from which mutations start.</summary>
internal static class Seeds
{
    public const int PointCount = 12;

    private const string Description = """
        { "dataType": "binary", "bounds": [0, 0, 0, 99, 99, 99], "boundsConforming": [0, 0, 0, 99, 99, 99],
          "srs": { "authority": "EPSG", "horizontal": "2949" }, "schema": [
          { "name": "X", "type": "signed", "size": 4, "scale": 0.01, "offset": 0 },
          { "name": "Y", "type": "signed", "size": 4, "scale": 0.01, "offset": 0 },
          { "name": "Z", "type": "signed", "size": 4, "scale": 0.01, "offset": 0 },
          { "name": "Intensity", "type": "unsigned", "size": 2 }, { "name": "own", "type": "unsigned", "size": 2 } ] }
        """;

    public static byte[] SmallFile { get; } = PointFile(10, compress: false);

    public static byte[][] For(string parser) => parser switch
    {
        "las" or "laz" => [.. ((int[])[0, 3, 5, 6, 10]).Select(format => PointFile(format, compress: parser == "laz"))],
        "copc" => [Copc()],
        "lax" => [Lax()],
        "ept" => Texts(string.Join(Parsers.FileSeparator, Description, """{ "0-0-0-0": 2 }""", new string('\0', 32))),
        "vpc" => Texts("""{ "features": [{ "assets": { "a": { "href": "./a.laz", "roles": ["data"] } } }] }"""),
        "tld" => [[.. Raster(), .. Raster()]],
        "edb" => [Written(new EdbIndex([default, default], ["a.tld", "b.tld"]).Write)],
        "wdz" => [Waveforms(8), Waveforms(16)],
        "xyz" => Texts(
            "# title\n1.5 2 3e1 7\r\n-4 5,25 6 NA\n",
            "lon;lat;Z;class;Scan angle;R;own\n15;47.5;3;64;-1.5;9;\"1\"\n15.1;47;4;2;0;0;2\n"),
        "stac" => Texts("""
            { "type": "FeatureCollection", "links": [{ "rel": "next", "href": "b", "method": "GET" }],
              "extent": { "spatial": { "bbox": [[1, 2, 0, 3, 4, 9]] } }, "features": [{ "bbox": [1, 2, 3, 4],
              "geometry": { "coordinates": [[[1, 2], [3, 4]]] }, "properties": { "proj:epsg": 2949 },
              "assets": { "a": { "href": "a.laz", "roles": ["data"] } } }] }
            """),
        "table" => Texts(
            "Plots\r\nid;X;Y;note\r\n;m;m;\r\n1.10;5,5;1e3;\"a;\n\"\"b\"\r\n007;NA;;é\r\nTotal;;;\r\n",
            "WKT,h\n\"POLYGON Z((0 0 1,9 0 1,9 9 1,0 0 1))\",1.250\n\"MULTIPOINT((1 2),EMPTY)\",-2\n",
            "a\tb\n1\t2.50\n"),
        "trajectory" => Texts("# lon,lat,alt,sod,roll,pitch,heading\n1,2,3,86399,0,0,359\n1,2,\"3,5\",0.5,0,0,1\n"),
        "filter" => Texts(
            "-keep_class 2 9 -keep_z 1 5 -filter_and -thin_with_voxel 2 -keep_attribute_above 0 1 -inside 0 0 9 9",
            "-keep_random_fraction 0.5 3 -rotate_xy 30 1 1 -clamp_z 0 1 -scale_intensity 2 -filtered_transform"),
        "expression" => Texts(
            "ifelse(Z > 2 & !Withheld_flag, pmax(X^2, -1e3) %% 7, Classification %in% c(2, 9))",
            "m=quantile(Z[ReturnNumber == 1], 0.95, na.rm = TRUE); e=entropy(Z, 2) / m; r=VCI(Z, 40); stdmetrics"),
        _ => Texts("""{ "version": 1, "steps": [{ "id": "a", "algorithm": "b", "res": [1, true, null] }] } // end"""),
    };

    private static byte[][] Texts(params string[] texts) => [.. texts.Select(Encoding.UTF8.GetBytes)];

    private static byte[] Written(Action<Stream> write)
    {
        using var stream = new MemoryStream();
        write(stream);
        return stream.ToArray();
    }

    private static void InTurn(int count, Action<int> body) => Enumerable.Range(0, count).ToList().ForEach(body);

    private static LasHeader HeaderOf(int format)
    {
        var axis = new Axis(0.01, 0);
        var header = new LasHeader
        {
            Version = Math.Max(2, new PointLayout(format).FirstVersion),
            Layout = new PointLayout(format),
            X = axis,
            Y = axis,
            Z = axis,
            Records = [format < 6
                ? GeoKeys.RecordFor(2949, false)
                : DeclaredCrs.RecordFor("PROJCS[\"a\",ID[\"EPSG\",2949]]")],
        };
        return new ExtraAttributes([ExtraAttribute.Create("own", AttributeType.Int16, "", axis, 0)]).ApplyTo(header);
    }

    private static PointColumns PointsFor(LasHeader header)
    {
        var points = new PointColumns(PointCount, header.Layout.Fields, header.Layout.ExtraByteCount);
        var random = new Random(1);
        foreach (PointFields field in PointColumns.Each(points.Fields))
        {
            random.NextBytes(points.Bytes(field));
        }

        InTurn(
            PointCount,
            index => (points.X[index], points.Y[index], points.Z[index]) = (7 * index, index * index, index));
        return points;
    }

    private static byte[] PointFile(int format, bool compress) => PointFile(HeaderOf(format), compress, _ => { });

    private static byte[] PointFile(LasHeader header, bool compress, Action<PointColumns> change) => Written(stream =>
    {
        using PointColumns points = PointsFor(header);
        change(points);
        using var writer = new LasWriter(stream, header, compress, InTurn, 1);
        writer.Write(points);
        writer.Complete();
    });

    private static byte[] Copc() => Written(stream =>
    {
        LasHeader header = CopcWriter.Adapt(HeaderOf(6));
        using PointColumns points = PointsFor(header);
        using var octree = new OctreeBuilder(header, Path.GetTempPath());
        octree.Add(points);
        CopcWriter.Write(stream, octree, InTurn, 1, default);
    });

    private static byte[] Lax() => Written(stream =>
    {
        using PointColumns points = PointsFor(HeaderOf(0));
        var index = new LaxBuilder(HeaderOf(0) with { PointCount = 1_000_000 }, new Bounds(0, 0, 0, 1, 2, 1));
        index.Add(points);
        index.Write(stream);
    });

    private static byte[] Raster()
    {
        var pulse = new TldPulse { Transmit = new Waveform(new byte[6]) };
        pulse.AddReturn(new Waveform("three returns"u8.ToArray()));
        pulse.AddReturn(new Waveform(new byte[9]));
        return TldWriter.Encode(new TldRaster(1, 2, 3, 1, [pulse, pulse]));
    }

    private static byte[] Waveforms(int bits)
    {
        byte[] descriptor = [(byte)bits, 1, 16, .. new byte[23]];
        byte[] packet = [.. Enumerable.Range(1, 60).Select(value => (byte)value)];
        VariableRecord[] records =
        [
            new("LASF_Spec", 100, "", descriptor),
            new("LASF_Spec", 65535, "", packet) { IsExtended = true, HoldsWaveforms = true },
        ];
        return PointFile(HeaderOf(4) with { Records = records }, compress: false, points => InTurn(PointCount, index =>
        {
            Span<byte> reference = points.Bytes(PointFields.WavePacket)[(index * PointColumns.WavePacketSize)..];
            reference[0] = 1;
            reference.Set(1, (long)VariableRecord.ExtendedHeadSize);
            reference.Set(9, packet.Length);
        }));
    }
}
