using System.Runtime.InteropServices;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Crs;

/// <summary>States a system in GeoTIFF keys. GDAL has no call for that, so it writes a one-pixel TIFF.</summary>
internal static class GeoKeyWriter
{
    /// <summary>Returns the bytes of the three GeoTIFF tags by their numbers, as far as they are needed.</summary>
    public static Dictionary<int, byte[]> Write(CoordinateSystem system)
    {
        GdalLibrary.RequireDrivers();
        string path = $"/vsimem/{Guid.NewGuid():N}.tif";
        using var reference = new SpatialReference(system.ToWktForKeys());
        nint dataset = Datasets.Create(
            Datasets.GetDriverByName("GTiff"), path, 1, 1, 1, Datasets.Byte, ["GEOTIFF_VERSION=1.0", null]);
        _ = Datasets.SetSpatialRef(dataset, reference.Handle);
        Datasets.Close(dataset);
        nint start = Cpl.GetMemoryFile(path, out long length, 0);
        byte[] tiff = new byte[length];
        Marshal.Copy(start, tiff, 0, tiff.Length);
        _ = (Cpl.DeleteFile(path), Cpl.DeleteFile(path + ".aux.xml"));
        Cpl.ErrorReset();
        return ReadTags(tiff);
    }

    private static Dictionary<int, byte[]> ReadTags(byte[] tiff)
    {
        const int EntrySize = 12;
        int directory = BitConverter.ToInt32(tiff, 4);
        var tags = new Dictionary<int, byte[]>();
        for (int index = 0; index < BitConverter.ToUInt16(tiff, directory); index++)
        {
            int entry = directory + sizeof(ushort) + index * EntrySize;
            int tag = BitConverter.ToUInt16(tiff, entry);
            int width = tag switch { 34735 => sizeof(ushort), 34736 => sizeof(double), 34737 => 1, _ => 0 };
            int length = width * BitConverter.ToInt32(tiff, entry + 4);
            if (length > 0)
            {
                int start = length <= sizeof(int) ? entry + 8 : BitConverter.ToInt32(tiff, entry + 8);
                tags[tag] = tiff[start..(start + length)];
            }
        }

        return tags;
    }
}
