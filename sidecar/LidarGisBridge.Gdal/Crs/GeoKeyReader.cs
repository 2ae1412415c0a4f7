using System.Runtime.InteropServices;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Crs;

/// <summary>
/// Interprets GeoTIFF keys, user-defined projections included. GDAL has no call for bare keys, so they are wrapped in a
/// one-pixel TIFF in memory.
/// </summary>
internal static class GeoKeyReader
{
    private const ushort Ascii = 2;
    private const ushort Short = 3;
    private const ushort Double = 12;
    private const int HeaderSize = 8;

    public static CoordinateSystem? Read(ushort[] directory, byte[] doubles, byte[] text)
    {
        GdalLibrary.RequireDrivers();
        byte[] tiff = BuildTiff(directory, doubles, text);
        string path = $"/vsimem/{Guid.NewGuid():N}.tif";
        nint file = Cpl.OpenFile(path, "wb");
        Cpl.WriteFile(tiff, 1, (nuint)tiff.Length, file);
        _ = Cpl.CloseFile(file);

        Cpl.SetThreadOption("GTIFF_REPORT_COMPD_CS", "YES");
        nint dataset = Datasets.Open(path, Datasets.OpenRaster, ["GTiff", null], null, [null]);
        CoordinateSystem? system = dataset == 0 ? null : CoordinateSystem.From(Datasets.GetSpatialRef(dataset));
        Cpl.SetThreadOption("GTIFF_REPORT_COMPD_CS", null);
        Datasets.Close(dataset);
        _ = Cpl.DeleteFile(path);
        Cpl.ErrorReset();
        return system is { IsProjected: false, IsGeographic: false } ? null : system;
    }

    private static byte[] BuildTiff(ushort[] directory, byte[] doubles, byte[] text)
    {
        static (ushort, ushort, int, byte[]) Number(ushort tag, ushort value) =>
            (tag, Short, 1, BitConverter.GetBytes(value));

        // Width, height, bits, colour model, and the place and size of the one pixel; then the three GeoTIFF tags.
        (ushort Tag, ushort Type, int Count, byte[] Value)[] tags =
        [
            Number(256, 1), Number(257, 1), Number(258, 8), Number(262, 1), Number(273, HeaderSize), Number(279, 1),
            (34735, Short, directory.Length, MemoryMarshal.AsBytes(directory.AsSpan()).ToArray()),
            (34736, Double, doubles.Length / sizeof(double) + 1, [.. doubles, .. new byte[sizeof(double)]]),
            (34737, Ascii, text.Length + 1, [.. text.Select(letter => letter == 0 ? (byte)'|' : letter), 0]),
        ];

        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write("II*\0"u8);
        writer.Write(HeaderSize);
        writer.Write((ushort)tags.Length);
        int valuesAt = HeaderSize + sizeof(ushort) + 12 * tags.Length + sizeof(int);
        var values = new List<byte>();
        foreach ((ushort tag, ushort type, int count, byte[] value) in tags)
        {
            writer.Write(tag);
            writer.Write(type);
            writer.Write(count);
            byte[] inline = value.Length <= sizeof(int)
                ? [.. value, 0, 0, 0]
                : BitConverter.GetBytes(valuesAt + values.Count);
            writer.Write(inline, 0, sizeof(int));
            values.AddRange(value);
        }

        writer.Write(0);
        writer.Write([.. values]);
        return stream.ToArray();
    }
}
