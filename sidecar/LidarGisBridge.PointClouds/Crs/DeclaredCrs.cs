using System.Text;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.PointClouds.Crs;

/// <summary>What a file says about its coordinate system, before any database is asked.</summary>
internal sealed class DeclaredCrs
{
    public const string UserId = "LASF_Projection";
    private const int WktId = 2112;

    public DeclaredCrs(LasHeader header)
    {
        VariableRecord? record = header.Find(UserId, WktId) ?? header.Find("liblas", WktId);
        string wkt = Encoding.UTF8.GetString(record?.ReadPayload() ?? []).Split('\0')[0].Trim();
        Wkt = wkt.Contains('[', StringComparison.Ordinal) || wkt.Contains('(', StringComparison.Ordinal) ? wkt : null;
        Keys = GeoKeys.Of(header);
        WktGoverns = Wkt is not null
            && ((header.GlobalEncoding & LasHeader.WktBit) != 0 || Keys?.DefinesSystem != true);
    }

    public string? Wkt { get; }

    public GeoKeys? Keys { get; }

    /// <summary>Which of the two counts where a file has both.</summary>
    public bool WktGoverns { get; }

    /// <summary>The horizontal code that the governing record states.</summary>
    public int? Epsg => WktGoverns ? WktNode.Parse(Wkt!)?.HorizontalEpsg : Keys?.Epsg;

    /// <summary>Equal for files that declare the same thing in the same words.</summary>
    public string Spelling => WktGoverns || Keys is null
        ? $"{Wkt}{Keys?.VerticalUnitLength}"
        : $"{string.Join(',', Keys.Directory)};{Convert.ToHexString(Keys.Doubles)};{Keys.VerticalName}";

    public static bool IsCrsRecord(VariableRecord record) => record.UserId == UserId || record.Is("liblas", WktId);

    public static VariableRecord RecordFor(string wkt) =>
        new(UserId, WktId, "OGC WKT", Encoding.UTF8.GetBytes(wkt + '\0'));

    /// <summary>The header with its coordinate system replaced by a record of text, or by those of keys.</summary>
    public static LasHeader Replace(LasHeader header, params VariableRecord[] records) => header with
    {
        Records = [.. records, .. header.Records.Where(other => !IsCrsRecord(other))],
        GlobalEncoding = records[0].RecordId == WktId && header.Version >= 4
            ? header.GlobalEncoding | LasHeader.WktBit
            : header.GlobalEncoding & ~LasHeader.WktBit,
    };
}
