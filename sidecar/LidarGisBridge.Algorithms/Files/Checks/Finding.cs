using LidarGisBridge.Engine.Catalog;

namespace LidarGisBridge.Algorithms.Files.Checks;

/// <summary>The result of one test that did not pass, or that only informs. Codes are a promise to users.</summary>
internal sealed record Finding(int Code, string Message, long? Count = null)
{
    public const int Unreadable = 19;

    public string Level => Code switch
    {
        12 or (>= 19 and <= 26) or (>= 54 and <= 57) => "error",
        <= 7 or 17 or (>= 27 and <= 32) or (>= 50 and <= 59) => "warning",
        _ => "info",
    };

    /// <summary>For a finding about a collection: the files that it is about, if not all.</summary>
    public IReadOnlyList<InspectedFile>? Files { get; init; }

    public static Finding? If(bool holds, int code, string message) => holds ? new Finding(code, message) : null;

    public static Finding? IfAny(long count, int code, string message) =>
        count > 0 ? new Finding(code, message, count) : null;

    /// <summary>Whether the cloud holds heights, by how far its lowest points lie from 0 on average.</summary>
    public static Finding OfHeights(int firstCode, double distance, double doubtfulUpTo) =>
        distance <= 0.1 ? new(firstCode, "The heights are normalised.")
        : distance < doubtfulUpTo ? new(firstCode + 1, "The heights may be normalised.")
        : new(firstCode + 2, "The heights are not normalised.");
}
