using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Waveforms;

/// <summary>Where a point's waveform is, and how its samples lie in space.</summary>
/// <param name="Descriptor">From 1; 0 for a point without a waveform.</param>
/// <param name="Location">Picoseconds from the first sample to the point.</param>
/// <param name="X">With Y and Z: coordinate units for each picosecond, towards the sensor.</param>
internal readonly record struct WavePacket(
    int Descriptor, long Offset, uint Size, float Location, float X, float Y, float Z)
{
    public static WavePacket Of(PointColumns points, int index)
    {
        ReadOnlySpan<byte> bytes = points.Bytes(PointFields.WavePacket)[(index * PointColumns.WavePacketSize)..];
        return new WavePacket(
            bytes[0],
            bytes.Get<long>(1),
            bytes.Get<uint>(9),
            bytes.Get<float>(13),
            bytes.Get<float>(17),
            bytes.Get<float>(21),
            bytes.Get<float>(25));
    }
}
