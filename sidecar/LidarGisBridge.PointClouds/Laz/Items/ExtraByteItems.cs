using System.Runtime.CompilerServices;
using LidarGisBridge.PointClouds.Laz.Coding;

namespace LidarGisBridge.PointClouds.Laz.Items;

internal sealed class ExtraBytesVersion1<TCoder>(ModelPool pool, int size) : IItem<TCoder>
    where TCoder : struct, ICoder
{
    private readonly IntegerModel bytes = new(pool, 8, size);

    public void Code(ref TCoder coder, ReadOnlySpan<byte> previous, Span<byte> current)
    {
        for (int index = 0; index < current.Length; index++)
        {
            current[index] = (byte)bytes.Code(ref coder, current[index], previous[index], index);
        }
    }
}

/// <summary>Also codes each layer of extra bytes in formats 6 to 10, with a size of one.</summary>
internal sealed class ExtraBytesVersion2<TCoder>(ModelPool pool, int size) : IItem<TCoder>
    where TCoder : struct, ICoder
{
    private readonly ModelFamily steps = new(pool, size, 256);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Code(ref TCoder coder, ReadOnlySpan<byte> previous, Span<byte> current)
    {
        for (int index = 0; index < current.Length; index++)
        {
            current[index] = ByteSteps.Code(ref coder, steps[index], current[index], previous[index]);
        }
    }
}
