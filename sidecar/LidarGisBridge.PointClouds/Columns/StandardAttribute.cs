using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace LidarGisBridge.PointClouds.Columns;

/// <summary>
/// A value of the fixed part of a record, under lidR's name: a whole column, or some bits or a part of one.
/// </summary>
internal sealed record StandardAttribute(string Name, PointFields Field, int Shift = 0, int Bits = 0, int Part = 0)
{
    public static IReadOnlyList<StandardAttribute> All { get; } =
    [
        new("X", PointFields.X),
        new("Y", PointFields.Y),
        new("Z", PointFields.Z),
        new("gpstime", PointFields.GpsTime),
        new("Intensity", PointFields.Intensity),
        new("ReturnNumber", PointFields.Returns, 0, 4),
        new("NumberOfReturns", PointFields.Returns, 4, 4),
        new("ScanDirectionFlag", PointFields.Flags, 6, 1),
        new("EdgeOfFlightline", PointFields.Flags, 7, 1),
        new("Classification", PointFields.Classification, 0, 8),
        new("ScannerChannel", PointFields.Flags, PointFlags.ChannelShift, 2),
        new("Synthetic_flag", PointFields.Flags, 0, 1),
        new("Keypoint_flag", PointFields.Flags, 1, 1),
        new("Withheld_flag", PointFields.Flags, 2, 1),
        new("Overlap_flag", PointFields.Flags, 3, 1),
        new("ScanAngleRank", PointFields.ScanAngle),
        new("ScanAngle", PointFields.ScanAngle),
        new("UserData", PointFields.UserData, 0, 8),
        new("PointSourceID", PointFields.SourceId),
        new("R", PointFields.Color, Part: 0),
        new("G", PointFields.Color, Part: 1),
        new("B", PointFields.Color, Part: 2),
        new("NIR", PointFields.NearInfrared),
    ];

    private static Dictionary<string, StandardAttribute> ByName { get; } =
        All.ToDictionary(attribute => attribute.Name);

    public static StandardAttribute? Find(string name) => ByName.GetValueOrDefault(name);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ReadCoordinates(ReadOnlySpan<int> steps, Span<double> values, double scale, double offset)
    {
        int index = 0;
        for (; Avx.IsSupported && index + Vector128<int>.Count <= values.Length; index += Vector128<int>.Count)
        {
            Vector256<double> wide = Avx.ConvertToVector256Double(
                Vector128.Create(steps.Slice(index, Vector128<int>.Count)));
            (wide * scale + Vector256.Create(offset)).CopyTo(values.Slice(index, Vector256<double>.Count));
        }

        for (; index < values.Length; index++)
        {
            values[index] = steps[index] * scale + offset;
        }
    }

    /// <summary>
    /// Fills <paramref name="values"/> with stored × scale + offset, from the point at <paramref name="first"/>.
    /// </summary>
    public void Read(PointColumns points, int first, Span<double> values, double scale = 1, double offset = 0)
    {
        ReadOnlySpan<byte> column = points.Bytes(Field)[(first * points.WidthOf(Field))..];
        switch (Field)
        {
            case PointFields.X or PointFields.Y or PointFields.Z:
                ReadCoordinates(MemoryMarshal.Cast<byte, int>(column), values, scale, offset);
                break;
            case PointFields.GpsTime:
                MemoryMarshal.Cast<byte, double>(column)[..values.Length].CopyTo(values);
                break;
            case PointFields.ScanAngle:
                Read<short>(column, 1, values, scale, offset);
                break;
            case var _ when Bits > 0:
                ReadBits(column, values);
                break;
            default:
                Read<ushort>(column, points.WidthOf(Field) / sizeof(ushort), values, scale, offset);
                break;
        }
    }

    /// <summary>Sets one point's stored value. False when it is not a whole number within the field's range.</summary>
    public bool TryWrite(PointColumns points, int index, double stored)
    {
        Span<byte> cell = points.Bytes(Field)[(index * points.WidthOf(Field))..];
        int mask = ((1 << Bits) - 1) << Shift;
        switch (Field)
        {
            case PointFields.X or PointFields.Y or PointFields.Z:
                return TryWrite<int>(cell, stored);
            case PointFields.GpsTime:
                return TryWrite<double>(cell, stored);
            case PointFields.ScanAngle:
                return TryWrite<short>(cell, stored);
            case var _ when Bits > 0:
                cell[0] = (byte)((cell[0] & ~mask) | ((int)stored << Shift & mask));
                return (cell[0] & mask) >> Shift == stored;
            default:
                return TryWrite<ushort>(cell[(Part * sizeof(ushort))..], stored);
        }
    }

    private static bool TryWrite<T>(Span<byte> cell, double stored)
        where T : unmanaged, INumberBase<T>
    {
        T narrow = T.CreateSaturating(stored);
        MemoryMarshal.Write(cell, in narrow);
        return double.CreateTruncating(narrow).Equals(stored);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Read<T>(ReadOnlySpan<byte> column, int stride, Span<double> values, double scale, double offset)
        where T : unmanaged, INumberBase<T>
    {
        ReadOnlySpan<T> stored = MemoryMarshal.Cast<byte, T>(column);
        for (int index = 0, at = Part; index < values.Length; index++, at += stride)
        {
            values[index] = double.CreateTruncating(stored[at]) * scale + offset;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadBits(ReadOnlySpan<byte> column, Span<double> values)
    {
        (int shift, int mask) = (Shift, (1 << Bits) - 1);
        for (int index = 0; index < values.Length; index++)
        {
            values[index] = column[index] >> shift & mask;
        }
    }
}
