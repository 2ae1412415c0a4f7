using System.Runtime.CompilerServices;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Laz.Coding;

namespace LidarGisBridge.PointClouds.Laz.Items;

internal sealed class ColorVersion1<TCoder>(ModelPool pool) : IItem<TCoder>
    where TCoder : struct, ICoder
{
    private readonly SymbolModel masks = pool.Take(64);
    private readonly IntegerModel bytes = new(pool, 8, PointColumns.ColorSize);

    public void Code(ref TCoder coder, ReadOnlySpan<byte> previous, Span<byte> current)
    {
        int mask = coder.Symbol(masks, TCoder.Encodes ? ByteSteps.ChangeMask(previous, current) : 0);
        for (int index = 0; index < current.Length; index++)
        {
            current[index] = (mask >> index & 1) == 0
                ? previous[index]
                : (byte)bytes.Code(ref coder, current[index], previous[index], index);
        }
    }
}

/// <summary>Green and blue are predicted from the change of red. Formats 7, 8 and 10 use this too.</summary>
internal sealed class ColorVersion2<TCoder>(ModelPool pool) : IItem<TCoder>
    where TCoder : struct, ICoder
{
    private const int NotGrey = 64;
    private const int Green = 2;
    private const int Blue = 4;

    private readonly SymbolModel masks = pool.Take(128);
    private readonly ModelFamily steps = new(pool, PointColumns.ColorSize, 256);

    public static bool IsGrey(ReadOnlySpan<byte> color) => color[..Blue].SequenceEqual(color[Green..]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Code(ref TCoder coder, ReadOnlySpan<byte> previous, Span<byte> current)
    {
        int mask = TCoder.Encodes ? ByteSteps.ChangeMask(previous, current) | (IsGrey(current) ? 0 : NotGrey) : 0;
        mask = coder.Symbol(masks, mask);
        CodeByte(ref coder, mask, 0, 0, previous, current);
        CodeByte(ref coder, mask, 1, 0, previous, current);
        for (int half = 0; half < 2; half++)
        {
            if ((mask & NotGrey) == 0)
            {
                current[Green + half] = current[half];
                current[Blue + half] = current[half];
                continue;
            }

            int redChange = current[half] - previous[half];
            CodeByte(ref coder, mask, Green + half, redChange, previous, current);
            int greenChange = current[Green + half] - previous[Green + half];
            CodeByte(ref coder, mask, Blue + half, (redChange + greenChange) / 2, previous, current);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CodeByte(
        ref TCoder coder, int mask, int index, int expectedChange, ReadOnlySpan<byte> previous, Span<byte> current)
    {
        int prediction = Math.Clamp(previous[index] + expectedChange, 0, 255);
        current[index] = (mask >> index & 1) == 0
            ? previous[index]
            : ByteSteps.Code(ref coder, steps[index], current[index], prediction);
    }
}

internal sealed class NearInfraredItem<TCoder>(ModelPool pool) : IItem<TCoder>
    where TCoder : struct, ICoder
{
    private readonly SymbolModel masks = pool.Take(4);
    private readonly ModelFamily steps = new(pool, 2, 256);

    public void Code(ref TCoder coder, ReadOnlySpan<byte> previous, Span<byte> current)
    {
        int mask = coder.Symbol(masks, TCoder.Encodes ? ByteSteps.ChangeMask(previous, current) : 0);
        for (int index = 0; index < current.Length; index++)
        {
            current[index] = (mask >> index & 1) == 0
                ? previous[index]
                : ByteSteps.Code(ref coder, steps[index], current[index], previous[index]);
        }
    }
}
