namespace LidarGisBridge.PointClouds.Sources;

/// <summary>Random access to bytes, from any thread. It is all that a reader needs.</summary>
internal interface IByteSource
{
    /// <summary>What messages call it.</summary>
    string Name { get; }

    long Length { get; }

    /// <summary>Changes when the content does, as far as that can be told without reading it.</summary>
    string Stamp => $"{Length}";

    /// <summary>Fills <paramref name="target"/> completely, or throws a <see cref="PointCloudException"/>.</summary>
    void Read(long offset, Span<byte> target);

    byte[] Read(long offset, int length)
    {
        byte[] bytes = new byte[length];
        Read(offset, bytes);
        return bytes;
    }
}
