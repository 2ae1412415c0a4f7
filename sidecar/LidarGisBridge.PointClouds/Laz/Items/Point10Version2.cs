using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.PointClouds.Laz.Coding;

namespace LidarGisBridge.PointClouds.Laz.Items;

/// <summary>The core fields of formats 0 to 5, as every current writer codes them.</summary>
internal sealed class Point10Version2<TCoder>(ModelPool pool) : IItem<TCoder>
    where TCoder : struct, ICoder
{
    private const int SourceChanged = 1;
    private const int UserDataChanged = 2;
    private const int AngleChanged = 4;
    private const int ClassChanged = 8;
    private const int IntensityChanged = 16;
    private const int ReturnsChanged = 32;

    private readonly SymbolModel masks = pool.Take(64);
    private readonly ModelFamily returnBytes = new(pool, 256, 256);
    private readonly ModelFamily classBytes = new(pool, 256, 256);
    private readonly ModelFamily angleSteps = new(pool, 2, 256);
    private readonly ModelFamily userData = new(pool, 256, 256);
    private readonly IntegerModel intensities = new(pool, 16, 4);
    private readonly IntegerModel sourceIds = new(pool, 16);
    private readonly IntegerModel stepsX = new(pool, 32, CoordinateContexts.CountForX);
    private readonly IntegerModel stepsY = new(pool, 32, CoordinateContexts.CountForY);
    private readonly IntegerModel heights = new(pool, 32, CoordinateContexts.CountForZ);
    private readonly RunningMedian[] mediansX = new RunningMedian[16];
    private readonly RunningMedian[] mediansY = new RunningMedian[16];
    private readonly ushort[] intensityBySlot = new ushort[16];
    private readonly int[] heightByLevel = new int[8];

    /// <summary>Which predictors a point uses. Rows are the number of returns, columns the return number.</summary>
    private static ReadOnlySpan<byte> Slots =>
    [
        15, 14, 13, 12, 11, 10, 9, 8,
        14, 0, 1, 3, 6, 10, 10, 9,
        13, 1, 2, 4, 7, 11, 11, 10,
        12, 3, 4, 5, 8, 12, 12, 11,
        11, 6, 7, 8, 9, 13, 13, 12,
        10, 10, 11, 12, 13, 14, 14, 13,
        9, 10, 11, 12, 13, 14, 15, 14,
        8, 9, 10, 11, 12, 13, 14, 15,
    ];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Code(ref TCoder coder, ReadOnlySpan<byte> previous, Span<byte> current)
    {
        ref readonly Point10 last = ref MemoryMarshal.AsRef<Point10>(previous);
        ref Point10 point = ref MemoryMarshal.AsRef<Point10>(current);
        int mask = coder.Symbol(masks, TCoder.Encodes ? MaskOf(point, last) : 0);
        point.ReturnByte = (mask & ReturnsChanged) == 0
            ? last.ReturnByte
            : (byte)coder.Symbol(returnBytes[last.ReturnByte], point.ReturnByte);

        int slot = Slots[point.ReturnByte & 63];
        if ((mask & IntensityChanged) != 0)
        {
            int context = CoordinateContexts.Least(slot, 3);
            intensityBySlot[slot] =
                (ushort)intensities.Code(ref coder, point.Intensity, intensityBySlot[slot], context);
        }

        point.Intensity = intensityBySlot[slot];
        CodeAttributes(ref coder, mask, ref point, last);
        CodeCoordinates(ref coder, slot, ref point, last);
    }

    private int MaskOf(in Point10 point, in Point10 last) =>
        (point.ReturnByte != last.ReturnByte ? ReturnsChanged : 0)
        | (point.Intensity != intensityBySlot[Slots[point.ReturnByte & 63]] ? IntensityChanged : 0)
        | (point.ClassByte != last.ClassByte ? ClassChanged : 0)
        | (point.ScanAngle != last.ScanAngle ? AngleChanged : 0)
        | (point.UserData != last.UserData ? UserDataChanged : 0)
        | (point.SourceId != last.SourceId ? SourceChanged : 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CodeAttributes(ref TCoder coder, int mask, ref Point10 point, in Point10 last)
    {
        point.ClassByte = (mask & ClassChanged) == 0
            ? last.ClassByte
            : (byte)coder.Symbol(classBytes[last.ClassByte], point.ClassByte);
        point.ScanAngle = (mask & AngleChanged) == 0
            ? last.ScanAngle
            : ByteSteps.Code(ref coder, angleSteps[point.ReturnByte >> 6 & 1], point.ScanAngle, last.ScanAngle);
        point.UserData = (mask & UserDataChanged) == 0
            ? last.UserData
            : (byte)coder.Symbol(userData[last.UserData], point.UserData);
        point.SourceId = (mask & SourceChanged) == 0
            ? last.SourceId
            : (ushort)sourceIds.Code(ref coder, point.SourceId, last.SourceId);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CodeCoordinates(ref TCoder coder, int slot, ref Point10 point, in Point10 last)
    {
        int returnCount = point.ReturnByte >> 3 & 7;
        int single = returnCount == 1 ? 1 : 0;

        int stepX = stepsX.Code(ref coder, point.X - last.X, mediansX[slot].Middle, single, out int magnitudeX);
        mediansX[slot].Add(stepX);
        point.X = last.X + stepX;

        int context = CoordinateContexts.ForY(single, magnitudeX);
        int stepY = stepsY.Code(ref coder, point.Y - last.Y, mediansY[slot].Middle, context, out int magnitudeY);
        mediansY[slot].Add(stepY);
        point.Y = last.Y + stepY;

        ref int height = ref heightByLevel[Math.Abs(returnCount - (point.ReturnByte & 7))];
        height =
            heights.Code(ref coder, point.Z, height, CoordinateContexts.ForZ(single, magnitudeX, magnitudeY), out _);
        point.Z = height;
    }
}
