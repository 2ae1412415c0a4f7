using System.IO.Compression;
using System.Numerics;

namespace LidarGisBridge.Algorithms.Pictures;

/// <summary>Colours that blend evenly into each other.</summary>
/// <param name="Stops">As 0xRRGGBB.</param>
internal sealed record Ramp(params int[] Stops)
{
    public static Ramp Canopy { get; } = new(0xF4F1DE, 0xC7DDA0, 0x7DB86B, 0x2E8B57, 0x0F5F4F, 0x0A2F3C);

    public static Ramp Terrain { get; } = new(0x7FA77A, 0xBFCB94, 0xE6D9A8, 0xC9A47C, 0xF2EDE6);

    /// <summary>Viridis, which stays in order for colour-blind readers and in grey.</summary>
    public static Ramp Amounts { get; } = new(0x440154, 0x3B528B, 0x21918C, 0x5EC962, 0xFDE725);

    /// <summary>From pale to dark, so that black outlines and a print in grey stay legible.</summary>
    public static Ramp Timber { get; } = new(0xFFFFE5, 0xD9F0A3, 0x78C679, 0x238443, 0x004529);

    public static Ramp Hues { get; } = new(0xE6484F, 0xF2B134, 0x6CC24A, 0x1FB5B0, 0x3F73D8, 0xB45BD1, 0xE6484F);

    public static Vector3 Split(int color) => new(color >> 16, color >> 8 & 255, color & 255);

    /// <summary>Red, green and blue from 0 to 255.</summary>
    public Vector3 At(double share)
    {
        double position = Math.Clamp(double.IsNaN(share) ? 0 : share, 0, 1) * (Stops.Length - 1);
        int below = Math.Min((int)position, Stops.Length - 2);
        return Vector3.Lerp(Split(Stops[below]), Split(Stops[below + 1]), (float)(position - below));
    }

    public string HtmlAt(double share)
    {
        Vector3 color = At(share);
        return $"#{(int)color.X:X2}{(int)color.Y:X2}{(int)color.Z:X2}";
    }
}

/// <summary>Pixels row by row from the top, transparent until they are set.</summary>
internal sealed class Bitmap(int width, int height)
{
    private const int PixelSize = 4;

    /// <summary>Each row starts with the byte that names its PNG filter, which is none.</summary>
    private readonly byte[] rows = new byte[height * (1 + PixelSize * width)];

    public int Width => width;

    public int Height => height;

    public void Set(int column, int row, Vector3 color)
    {
        Vector3 held = Vector3.Clamp(color, Vector3.Zero, new Vector3(255));
        ReadOnlySpan<byte> pixel = [(byte)held.X, (byte)held.Y, (byte)held.Z, 255];
        pixel.CopyTo(rows.AsSpan(row * (1 + PixelSize * width) + 1 + PixelSize * column));
    }

    public byte[] ToPng()
    {
        const byte BitDepth = 8;
        const byte ColorWithAlpha = 6;
        using var packed = new MemoryStream();
        using (var packer = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            packer.Write(rows);
        }

        byte[] size = [.. BigEndian((uint)width), .. BigEndian((uint)height)];
        return
        [
            0x89, .. "PNG\r\n\u001A\n"u8,
            .. Section([.. "IHDR"u8, .. size, BitDepth, ColorWithAlpha, 0, 0, 0]),
            .. Section([.. "IDAT"u8, .. packed.ToArray()]),
            .. Section([.. "IEND"u8]),
        ];
    }

    public string ToDataAddress() => $"data:image/png;base64,{Convert.ToBase64String(ToPng())}";

    private static byte[] BigEndian(uint value) =>
        [(byte)(value >> 24), (byte)(value >> 16), (byte)(value >> 8), (byte)value];

    /// <summary>A type and its data, between their length and their CRC-32.</summary>
    private static byte[] Section(byte[] content)
    {
        uint check = uint.MaxValue;
        foreach (byte next in content)
        {
            check ^= next;
            for (int bit = 0; bit < 8; bit++)
            {
                check = check >> 1 ^ (check & 1) * 0xEDB88320;
            }
        }

        return [.. BigEndian((uint)content.Length - 4), .. content, .. BigEndian(~check)];
    }
}
