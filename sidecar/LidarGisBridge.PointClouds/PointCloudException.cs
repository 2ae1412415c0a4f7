namespace LidarGisBridge.PointClouds;

/// <summary>A point cloud cannot be read or written. The message is one sentence meant for the user.</summary>
internal sealed class PointCloudException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>For a file that is cut short: how many points it holds.</summary>
    public long? PointsHeld { get; private init; }

    /// <summary>For a header that is impossible: where the field lies, from <see cref="Las.HeaderOffsets"/>.</summary>
    public int? HeaderField { get; private init; }

    public static PointCloudException Damaged(string file, string cause, Exception? inner = null, int? field = null) =>
        new($"{file} is damaged ({cause}); copy or download it again.", inner) { HeaderField = field };

    public static PointCloudException CutShort(string file, long readable, long declared) => new(
        $"{file} is cut short: only {readable:N0} of its {declared:N0} points are readable; copy or download it again.")
    {
        PointsHeld = readable,
    };
}
