using System.Runtime.InteropServices;
using LidarGisBridge.PointClouds.Laz.Coding;

namespace LidarGisBridge.PointClouds.Laz.Items;

/// <summary>The core fields of formats 0 to 5, as the first releases of LASzip coded them.</summary>
internal sealed class Point10Version1<TCoder>(ModelPool pool) : IItem<TCoder>
    where TCoder : struct, ICoder
{
    private const int SourceChanged = 1;
    private const int UserDataChanged = 2;
    private const int AngleChanged = 4;
    private const int ClassChanged = 8;
    private const int ReturnsChanged = 16;
    private const int IntensityChanged = 32;
    private const int LastContext = 19;

    private readonly SymbolModel masks = pool.Take(64);
    private readonly ModelFamily returnBytes = new(pool, 256, 256);
    private readonly ModelFamily classBytes = new(pool, 256, 256);
    private readonly ModelFamily userData = new(pool, 256, 256);
    private readonly IntegerModel intensities = new(pool, 16);
    private readonly IntegerModel angles = new(pool, 8, 2);
    private readonly IntegerModel sourceIds = new(pool, 16);
    private readonly IntegerModel stepsX = new(pool, 32);
    private readonly IntegerModel stepsY = new(pool, 32, LastContext + 1);
    private readonly IntegerModel heights = new(pool, 32, LastContext + 1);
    private readonly int[] recentX = new int[3];
    private readonly int[] recentY = new int[3];
    private int oldest;

    public void Code(ref TCoder coder, ReadOnlySpan<byte> previous, Span<byte> current)
    {
        ref readonly Point10 last = ref MemoryMarshal.AsRef<Point10>(previous);
        ref Point10 point = ref MemoryMarshal.AsRef<Point10>(current);
        int magnitude = CodeCoordinates(ref coder, ref point, last);
        int mask = coder.Symbol(masks, TCoder.Encodes ? MaskOf(point, last) : 0);
        point.Intensity = (mask & IntensityChanged) == 0
            ? last.Intensity
            : (ushort)intensities.Code(ref coder, point.Intensity, last.Intensity);
        point.ReturnByte = (mask & ReturnsChanged) == 0
            ? last.ReturnByte
            : (byte)coder.Symbol(returnBytes[last.ReturnByte], point.ReturnByte);
        point.ClassByte = (mask & ClassChanged) == 0
            ? last.ClassByte
            : (byte)coder.Symbol(classBytes[last.ClassByte], point.ClassByte);
        point.ScanAngle = (mask & AngleChanged) == 0
            ? last.ScanAngle
            : (byte)angles.Code(ref coder, point.ScanAngle, last.ScanAngle, magnitude < 3 ? 1 : 0);
        point.UserData = (mask & UserDataChanged) == 0
            ? last.UserData
            : (byte)coder.Symbol(userData[last.UserData], point.UserData);
        point.SourceId = (mask & SourceChanged) == 0
            ? last.SourceId
            : (ushort)sourceIds.Code(ref coder, point.SourceId, last.SourceId);
    }

    private static int MaskOf(in Point10 point, in Point10 last) =>
        (point.Intensity != last.Intensity ? IntensityChanged : 0)
        | (point.ReturnByte != last.ReturnByte ? ReturnsChanged : 0)
        | (point.ClassByte != last.ClassByte ? ClassChanged : 0)
        | (point.ScanAngle != last.ScanAngle ? AngleChanged : 0)
        | (point.UserData != last.UserData ? UserDataChanged : 0)
        | (point.SourceId != last.SourceId ? SourceChanged : 0);

    private static int MedianOf(int[] three) =>
        Math.Clamp(three[2], Math.Min(three[0], three[1]), Math.Max(three[0], three[1]));

    /// <summary>Returns the mean magnitude of the two horizontal steps.</summary>
    private int CodeCoordinates(ref TCoder coder, ref Point10 point, in Point10 last)
    {
        int stepX = stepsX.Code(ref coder, point.X - last.X, MedianOf(recentX), 0, out int magnitudeX);
        int context = Math.Min(magnitudeX, LastContext);
        int stepY = stepsY.Code(ref coder, point.Y - last.Y, MedianOf(recentY), context, out int magnitudeY);
        int magnitude = (magnitudeX + magnitudeY) >> 1;
        point.X = last.X + stepX;
        point.Y = last.Y + stepY;
        point.Z = heights.Code(ref coder, point.Z, last.Z, Math.Min(magnitude, LastContext));
        recentX[oldest] = stepX;
        recentY[oldest] = stepY;
        oldest = (oldest + 1) % recentX.Length;
        return magnitude;
    }
}
