namespace LidarGisBridge.PointClouds.Columns;

/// <summary>The columns of a point cloud. <see cref="PointColumns"/> gives the type and meaning of each.</summary>
[Flags]
internal enum PointFields
{
    None = 0,
    X = 1 << 0,
    Y = 1 << 1,
    Z = 1 << 2,
    Intensity = 1 << 3,
    Returns = 1 << 4,
    Classification = 1 << 5,
    Flags = 1 << 6,
    ScanAngle = 1 << 7,
    UserData = 1 << 8,
    SourceId = 1 << 9,
    GpsTime = 1 << 10,
    Color = 1 << 11,
    NearInfrared = 1 << 12,
    WavePacket = 1 << 13,
    ExtraBytes = 1 << 14,

    /// <summary>Not stored in files: whoever reads several of them numbers their points.</summary>
    Id = 1 << 15,

    /// <summary>In a layered LAZ file, what the other layers need to know of the first. No other file has it.</summary>
    Context = 1 << 16,

    XY = X | Y,
    XYZ = X | Y | Z,

    /// <summary>What every point format has.</summary>
    Core = XYZ | Intensity | Returns | Classification | Flags | ScanAngle | UserData | SourceId,

    /// <summary>Everything a file can hold.</summary>
    Stored = Core | GpsTime | Color | NearInfrared | WavePacket | ExtraBytes,
}
