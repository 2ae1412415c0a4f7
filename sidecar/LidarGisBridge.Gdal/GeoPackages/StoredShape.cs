using System.Buffers.Binary;
using System.Runtime.InteropServices;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.GeoPackages;

/// <summary>In the order in which GDAL and a GeoPackage have it.</summary>
internal readonly record struct Envelope(double MinX, double MaxX, double MinY, double MaxY)
{
    public Envelope Union(Envelope other) => new(
        Math.Min(MinX, other.MinX), Math.Max(MaxX, other.MaxX), Math.Min(MinY, other.MinY), Math.Max(MaxY, other.MaxY));
}

/// <summary>A geometry as clause 2.1.3 of GeoPackage 1.2 has it: a header, perhaps its box, and ISO WKB.</summary>
/// <param name="Box">Null for an empty geometry.</param>
internal readonly record struct StoredShape(byte[] Bytes, Envelope? Box)
{
    private const int HeaderSize = 8;
    private const byte IsLittleEndian = 1;
    private const byte HasPlaneBox = 2;
    private const byte IsEmpty = 16;

    /// <param name="statesBox">A point needs none.</param>
    public static StoredShape Of(nint geometry, int systemId, bool statesBox)
    {
        bool isEmpty = Ogr.IsEmpty(geometry) != 0;
        Span<double> box = stackalloc double[4];
        Ogr.GetEnvelope(geometry, box);
        ReadOnlySpan<byte> stated = statesBox && !isEmpty ? MemoryMarshal.AsBytes(box) : [];

        byte[] bytes = new byte[HeaderSize + stated.Length + Ogr.GetWkbSize(geometry)];
        "GP"u8.CopyTo(bytes);
        bytes[3] = (byte)(IsLittleEndian | (stated.IsEmpty ? 0 : HasPlaneBox) | (isEmpty ? IsEmpty : 0));
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(4), systemId);
        stated.CopyTo(bytes.AsSpan(HeaderSize));
        _ = Ogr.ExportToWkb(geometry, Ogr.LittleEndian, bytes.AsSpan(HeaderSize + stated.Length));
        return new StoredShape(bytes, isEmpty ? null : new Envelope(box[0], box[1], box[2], box[3]));
    }
}
