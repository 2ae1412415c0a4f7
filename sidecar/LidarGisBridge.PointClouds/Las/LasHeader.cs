using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>Everything in a LAS or LAZ file but its points. A writer computes the counts and bounds itself.</summary>
internal sealed record LasHeader
{
    /// <summary>What the files that we write give as their generating software.</summary>
    public const string OwnSoftware = "LidarGisBridge";

    public const int StandardGpsTimeBit = 1;
    public const int InternalWaveformsBit = 2;
    public const int ExternalWaveformsBit = 4;
    public const int WktBit = 16;
    public const int TimeOffsetBit = 64;
    public const int LatestVersion = 4;

    /// <summary>The minor version: 4 for LAS 1.4.</summary>
    public required int Version { get; init; }

    public required PointLayout Layout { get; init; }

    public required Axis X { get; init; }

    public required Axis Y { get; init; }

    public required Axis Z { get; init; }

    public long PointCount { get; init; }

    public IReadOnlyList<long> CountsByReturn { get; init; } = [];

    /// <summary>
    /// The count of first returns, or null if the counts by return do not add up. A few points may have none of the
    /// numbers that a header counts.
    /// </summary>
    public long? PulseCount =>
        CountsByReturn is [> 0 and var first, ..] && CountsByReturn.Sum(count => (double)(ulong)count) is var sum
        && sum <= PointCount && sum >= 0.95 * PointCount
            ? first
            : null;

    public Bounds Bounds { get; init; }

    public ushort FileSourceId { get; init; }

    public int GlobalEncoding { get; init; }

    /// <summary>The seconds to add to the stored GPS times to get adjusted standard time. Only LAS 1.5 needs any.
    /// </summary>
    public double TimeShift { get; init; }

    public Guid ProjectId { get; init; }

    public string System { get; init; } = "";

    public string Software { get; init; } = OwnSoftware;

    public ushort CreationDay { get; init; }

    public ushort CreationYear { get; init; }

    public IReadOnlyList<VariableRecord> Records { get; init; } = [];

    /// <summary>Bytes between the records and the points, such as the start signature of LAS 1.0.</summary>
    public ReadOnlyMemory<byte> Padding { get; init; }

    public static int SizeOf(int version) => version switch
    {
        <= 2 => 227,
        3 => 235,
        _ => 375,
    };

    public LasHeader WithoutStorageRecords() =>
        this with { Records = [.. Records.Where(record => !record.DescribesStorage)] };

    public LasHeader WithoutWaveforms() => this with
    {
        Records = [.. Records.Where(record => !record.HoldsWaveforms)],
        GlobalEncoding = GlobalEncoding & ~(InternalWaveformsBit | ExternalWaveformsBit),
    };

    /// <summary>With the smallest point format that has these fields too, and a version that has that format.</summary>
    public LasHeader WithFields(PointFields fields, bool isExtended = false)
    {
        PointLayout layout = Layout with
        {
            Format = PointLayout.SmallestFormat(Layout.Fields | fields, isExtended || Layout.IsExtended),
        };
        return this with { Layout = layout, Version = Math.Max(Version, layout.FirstVersion) };
    }

    public VariableRecord? Find(string userId, int recordId) =>
        Records.FirstOrDefault(record => record.Is(userId, recordId));
}
