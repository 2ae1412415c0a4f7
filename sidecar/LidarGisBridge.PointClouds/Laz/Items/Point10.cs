using System.Runtime.InteropServices;

namespace LidarGisBridge.PointClouds.Laz.Items;

/// <summary>The first 20 bytes of a record in formats 0 to 5.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal struct Point10
{
    public int X;
    public int Y;
    public int Z;
    public ushort Intensity;
    public byte ReturnByte;
    public byte ClassByte;
    public byte ScanAngle;
    public byte UserData;
    public ushort SourceId;
}
