using LidarGisBridge.PointClouds.Laz.Coding;

namespace LidarGisBridge.PointClouds.Laz.Items;

/// <summary>The models of one part of a record, for the length of a chunk.</summary>
internal interface IItem<TCoder>
    where TCoder : struct, ICoder
{
    /// <summary>Codes <paramref name="current"/>: an encoder reads it, a decoder fills it.</summary>
    void Code(ref TCoder coder, ReadOnlySpan<byte> previous, Span<byte> current);
}
