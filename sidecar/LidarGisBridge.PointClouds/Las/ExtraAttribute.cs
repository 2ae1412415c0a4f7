using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>The number types of extra bytes, by their code in a descriptor.</summary>
internal enum AttributeType
{
    Untyped,
    UInt8,
    Int8,
    UInt16,
    Int16,
    UInt32,
    Int32,
    UInt64,
    Int64,
    Float,
    Double,
}

/// <summary>One attribute in the extra bytes. It keeps its descriptor whole, so that rewriting loses nothing.</summary>
internal sealed class ExtraAttribute
{
    public const int DescriptorSize = 192;
    public const int LongestName = 32;

    private const int TypeAt = 2;
    private const int OptionsAt = 3;
    private const int NameAt = 4;
    private const int NoDataAt = 40;
    private const int ScaleAt = 112;
    private const int OffsetAt = 136;
    private const int DescriptionAt = 160;
    private const int NoDataBit = 1;
    private const int RangeBits = 2 | 4;
    private const int ScaleBit = 8;
    private const int OffsetBit = 16;
    private const int LastTypeCode = 30;

    private readonly byte[] descriptor;

    public ExtraAttribute(ReadOnlySpan<byte> descriptor)
    {
        this.descriptor = descriptor[..DescriptorSize].ToArray();
        int code = descriptor[TypeAt];
        Name = descriptor.GetText(NameAt, LongestName);
        Type = code is 0 or > LastTypeCode ? AttributeType.Untyped : (AttributeType)((code - 1) % 10 + 1);
        Size = code == 0 ? descriptor[OptionsAt] : SizeOf(Type) * ((code - 1) / 10 + 1);
        Axis = new Axis(
            HasOption(ScaleBit) ? descriptor.Get<double>(ScaleAt) : 1,
            HasOption(OffsetBit) ? descriptor.Get<double>(OffsetAt) : 0);
        NoData = HasOption(NoDataBit) ? ReadWide(descriptor[NoDataAt..]) : null;
    }

    public string Name { get; }

    /// <summary>For the deprecated array types, the type of an element.</summary>
    public AttributeType Type { get; }

    /// <summary>Bytes per point; 0 when the descriptor has a type that does not exist.</summary>
    public int Size { get; }

    public Axis Axis { get; }

    /// <summary>The stored value, before scale and offset, that means "missing".</summary>
    public double? NoData { get; }

    /// <summary>Whether it is one number, rather than an array or untyped bytes.</summary>
    public bool IsNumber => Size == SizeOf(Type);

    public bool HasRange => HasOption(RangeBits);

    public ReadOnlySpan<byte> Descriptor => descriptor;

    private bool IsReal => Type is AttributeType.Float or AttributeType.Double;

    public static ExtraAttribute Create(
        string name, AttributeType type, string description, Axis? axis = null, double? noData = null)
    {
        byte[] bytes = new byte[DescriptorSize];
        bytes[TypeAt] = (byte)type;
        bytes.SetText(NameAt, LongestName, name);
        bytes.SetText(DescriptionAt, 32, description);
        if (axis is { } scaled)
        {
            bytes[OptionsAt] |= ScaleBit | OffsetBit;
            bytes.Set(ScaleAt, scaled.Scale);
            bytes.Set(OffsetAt, scaled.Offset);
        }

        if (noData is { } missing)
        {
            bytes[OptionsAt] |= NoDataBit;
            bytes.Set(NoDataAt, type >= AttributeType.Float ? BitConverter.DoubleToInt64Bits(missing) : (long)missing);
        }

        return new ExtraAttribute(bytes);
    }

    /// <summary>A double that can be missing.</summary>
    public static ExtraAttribute Real(string name, string description = "") =>
        Create(name, AttributeType.Double, description, noData: double.MaxValue);

    /// <summary>Stands for up to 255 bytes that no descriptor explains, so that others can follow them.</summary>
    public static ExtraAttribute Undescribed(int offset, int size)
    {
        byte[] bytes = new byte[DescriptorSize];
        bytes[OptionsAt] = checked((byte)size);
        bytes.SetText(NameAt, LongestName, $"undescribed_{offset}");
        return new ExtraAttribute(bytes);
    }

    /// <summary>Whether equal bytes mean equal values in both.</summary>
    public bool StoresLike(ExtraAttribute other) =>
        (Type, Size, Axis) == (other.Type, other.Size, other.Axis) && NoData.Equals(other.NoData);

    /// <summary>Without the least and greatest value, which hold for one file only.</summary>
    public ExtraAttribute WithoutRange()
    {
        byte[] bytes = [.. descriptor];
        bytes[OptionsAt] &= (byte)(Type == AttributeType.Untyped ? 0xFF : ~RangeBits & 0xFF);
        return new ExtraAttribute(bytes);
    }

    /// <summary>The value at the start of <paramref name="bytes"/>, scaled; NaN when missing.</summary>
    public double Read(ReadOnlySpan<byte> bytes)
    {
        double stored = Type switch
        {
            AttributeType.UInt8 => bytes[0],
            AttributeType.Int8 => (sbyte)bytes[0],
            AttributeType.UInt16 => bytes.Get<ushort>(0),
            AttributeType.Int16 => bytes.Get<short>(0),
            AttributeType.UInt32 => bytes.Get<uint>(0),
            AttributeType.Int32 => bytes.Get<int>(0),
            AttributeType.Float => bytes.Get<float>(0),
            AttributeType.Untyped => double.NaN,
            _ => ReadWide(bytes),
        };
        return stored == NoData ? double.NaN : Axis.ToCoordinate(stored);
    }

    /// <summary>Stores a value, or the no-data value for NaN. False when the type cannot hold it.</summary>
    public bool TryWrite(double value, Span<byte> bytes) => TryWrite([value], bytes, Size) < 0;

    /// <summary>The same for values that lie a stride apart. Returns the first that does not fit, or -1.</summary>
    public int TryWrite(ReadOnlySpan<double> values, Span<byte> rows, int stride) => Type switch
    {
        AttributeType.UInt8 => Store<byte>(values, rows, stride),
        AttributeType.Int8 => Store<sbyte>(values, rows, stride),
        AttributeType.UInt16 => Store<ushort>(values, rows, stride),
        AttributeType.Int16 => Store<short>(values, rows, stride),
        AttributeType.UInt32 => Store<uint>(values, rows, stride),
        AttributeType.Int32 => Store<int>(values, rows, stride),
        AttributeType.UInt64 => Store<ulong>(values, rows, stride),
        AttributeType.Int64 => Store<long>(values, rows, stride),
        AttributeType.Float => Store<float>(values, rows, stride),
        AttributeType.Double => Store<double>(values, rows, stride),
        _ => values.IndexOfAnyExcept(double.NaN),
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Store<T>(ReadOnlySpan<double> values, Span<byte> rows, int stride)
        where T : unmanaged, INumberBase<T>
    {
        (Axis axis, bool isReal) = (Axis, IsReal);
        double missing = NoData ?? (isReal ? double.NaN : 0);
        for (int index = 0; index < values.Length; index++)
        {
            double steps = axis.ToSteps(values[index]);
            double stored = double.IsNaN(values[index]) ? missing : isReal ? steps : Axis.Round(steps);
            T narrow = isReal ? T.CreateTruncating(stored) : T.CreateSaturating(stored);
            MemoryMarshal.Write(rows[(index * stride)..], in narrow);
            if (!isReal && double.CreateTruncating(narrow) != stored)
            {
                return index;
            }
        }

        return -1;
    }

    private static int SizeOf(AttributeType type) => type switch
    {
        AttributeType.Untyped => 0,
        AttributeType.UInt8 or AttributeType.Int8 => 1,
        AttributeType.UInt16 or AttributeType.Int16 => 2,
        AttributeType.UInt32 or AttributeType.Int32 or AttributeType.Float => 4,
        _ => 8,
    };

    private bool HasOption(int bit) => Type != AttributeType.Untyped && (descriptor[OptionsAt] & bit) != 0;

    private double ReadWide(ReadOnlySpan<byte> bytes) => Type switch
    {
        AttributeType.Float or AttributeType.Double => bytes.Get<double>(0),
        AttributeType.UInt64 => bytes.Get<ulong>(0),
        _ => bytes.Get<long>(0),
    };
}
