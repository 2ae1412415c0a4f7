using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>A variable-length record: a VLR before the points, or an extended one (EVLR) after them.</summary>
internal sealed record VariableRecord(string UserId, int RecordId, string Description, IByteSource Payload)
{
    public const int HeadSize = 54;
    public const int ExtendedHeadSize = 60;

    /// <summary>No record that we interpret comes near this size; larger ones are only copied.</summary>
    private const int LargestLoadedPayload = 16 << 20;

    public VariableRecord(string userId, int recordId, string description, byte[] payload)
        : this(userId, recordId, description, new MemoryByteSource(userId, payload))
    {
    }

    public ushort Reserved { get; init; }

    public bool IsExtended { get; init; }

    /// <summary>The record that the header's waveform offset points to, whatever it calls itself.</summary>
    public bool HoldsWaveforms { get; init; }

    /// <summary>Whether it describes where points lie in its own file, and so is wrong in any other.</summary>
    public bool DescribesStorage => UserId is "laszip encoded" or "copc" || Is("LAStools", 30) || Is("entwine", 1000);

    public bool Is(string userId, int recordId) => RecordId == recordId && UserId == userId;

    public byte[] ReadPayload() => Payload.Read(0, (int)Math.Min(Payload.Length, LargestLoadedPayload));
}
