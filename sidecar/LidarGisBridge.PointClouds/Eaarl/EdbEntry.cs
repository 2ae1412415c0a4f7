using System.Runtime.InteropServices;

namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>Where one raster lies and when it was taken. The layout is that of the file.</summary>
/// <param name="Seconds">Since 1970, with any correction of the sensor's clock.</param>
/// <param name="Offset">In the TLD file, once unpacked.</param>
/// <param name="FileNumber">From 1.</param>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal readonly record struct EdbEntry(
    uint Seconds, uint Ticks, uint Offset, uint Length, short FileNumber, byte PulseCount, byte Digitizer)
{
    public const int Size = 20;

    public double Time => Seconds + TldRaster.SecondsPerTick * Ticks;

    public long End => (long)Offset + Length;
}
