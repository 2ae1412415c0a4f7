using System.Runtime.InteropServices;
using System.Text;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.PointClouds.Crs;

/// <summary>A coordinate system as the three GeoTIFF tags that LAS stores as records.</summary>
internal sealed record GeoKeys(ushort[] Directory, byte[] Doubles, byte[] Text)
{
    public const int DirectoryId = 34735;
    public const int DoublesId = 34736;
    public const int TextId = 34737;

    private const int ModelKey = 1024;
    private const int GeographicKey = 2048;
    private const int ProjectedKey = 3072;
    private const int UnitKey = 3076;
    private const int VerticalKey = 4096;
    private const int VerticalNameKey = 4097;
    private const int VerticalDatumKey = 4098;
    private const int VerticalUnitKey = 4099;
    private const int ProjectedModel = 1;
    private const int UserDefined = 32767;

    /// <summary>The declared horizontal code. It is wrong when <see cref="UnitLength"/> contradicts it.</summary>
    public int? Epsg => Find(ProjectedKey) is null && Find(ModelKey) != ProjectedModel
        ? CodeOf(GeographicKey)
        : CodeOf(ProjectedKey);

    public int? VerticalEpsg => CodeOf(VerticalKey);

    public int? VerticalDatumEpsg => CodeOf(VerticalDatumKey);

    /// <summary>The writer's own words for the vertical system, which may be empty.</summary>
    public string VerticalName => Directory.Chunk(4).Skip(1)
        .Where(row => row is [VerticalNameKey, TextId, _, _])
        .Select(row => Encoding.ASCII.GetString([.. Text.Skip(row[3]).Take(row[2])]).TrimEnd('|', '\0'))
        .FirstOrDefault("");

    /// <summary>Whether the keys name a system or spell one out, rather than only stating units.</summary>
    public bool DefinesSystem => Find(ProjectedKey) is not null || Find(GeographicKey) is not null;

    /// <summary>Metres per horizontal unit, where a key says so.</summary>
    public double? UnitLength => LengthOf(Find(UnitKey));

    public double? VerticalUnitLength => LengthOf(Find(VerticalUnitKey));

    /// <summary>Null when the header has no keys. Rows that are empty or lie beyond the record are left out.</summary>
    public static GeoKeys? Of(LasHeader header)
    {
        byte[] Payload(int id) => header.Find(DeclaredCrs.UserId, id)?.ReadPayload() ?? [];
        ushort[] numbers = MemoryMarshal.Cast<byte, ushort>(Payload(DirectoryId)).ToArray();
        ushort[][] rows = numbers.Length < 4
            ? []
            : [.. numbers.Chunk(4).Skip(1).Take(numbers[3]).Where(row => row.Length == 4 && row[0] != 0)];
        ushort[] directory = [1, 1, 0, (ushort)rows.Length, .. rows.SelectMany(row => row)];
        return rows.Length == 0 ? null : new GeoKeys(directory, Payload(DoublesId), Payload(TextId));
    }

    /// <summary>The record that declares a projected or geographic system by its code.</summary>
    public static VariableRecord RecordFor(int epsg, bool geographic, int? verticalEpsg = null)
    {
        ushort[] directory =
        [
            1, 1, 0, (ushort)(verticalEpsg is null ? 2 : 3),
            ModelKey, 0, 1, (ushort)(geographic ? 2 : ProjectedModel),
            (ushort)(geographic ? GeographicKey : ProjectedKey), 0, 1, checked((ushort)epsg),
            .. verticalEpsg is { } vertical ? (ushort[])[VerticalKey, 0, 1, checked((ushort)vertical)] : [],
        ];
        byte[] payload = MemoryMarshal.AsBytes(directory.AsSpan()).ToArray();
        return new VariableRecord(DeclaredCrs.UserId, DirectoryId, "GeoTIFF keys", payload);
    }

    private static double? LengthOf(int? unitCode) => unitCode switch
    {
        9001 => 1,
        9002 => 0.3048,
        9003 => 1200.0 / 3937,
        _ => null,
    };

    private int? CodeOf(int key) => Find(key) is { } value and < UserDefined ? value : null;

    /// <summary>The value of a key that is stored in its own row; 0 means undefined.</summary>
    private int? Find(int key) =>
        Directory.Chunk(4).Skip(1).FirstOrDefault(row => row[0] == key && row[1] == 0 && row[3] != 0)?[3];
}
