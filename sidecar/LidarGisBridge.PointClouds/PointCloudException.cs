namespace LidarGisBridge.PointClouds;

/// <summary>A point cloud cannot be read or written. The message is one sentence meant for the user.</summary>
internal sealed class PointCloudException(string message, Exception? cause = null) : Exception(message, cause)
{
    public static PointCloudException Damaged(string file, string cause, Exception? inner = null) =>
        new($"{file} is damaged ({cause}); copy or download it again.", inner);

    public static PointCloudException CutShort(string file, long readable, long declared) =>
        new($"{file} is cut short: only {readable:N0} of its {declared:N0} points are readable; "
            + "copy or download it again.");
}
