using System.Runtime.CompilerServices;
using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Laz.Items;

namespace LidarGisBridge.PointClouds.Laz.Layers;

/// <summary>Codes a layer of colour, near infrared, wave packets or one extra byte in formats 6 to 10.</summary>
internal static class ItemLayer
{
    /// <param name="column">Starts at the first point's value; the next lies <paramref name="stride"/> further.</param>
    /// <remarks>
    /// Version 4 keeps one state for each scanner channel. Version 3 meant to, but uses a channel's state only at the
    /// point where the channel changes, and then with the stored value of the state before. Files depend on that.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static TCoder Code<TCoder>(
        TCoder coder, ModelPool pool, Layer layer, Span<byte> column, int stride, ReadOnlySpan<PointContext> contexts)
        where TCoder : struct, ICoder
    {
        var items = new IItem<TCoder>?[PointContext.ChannelCount];
        Span<int> storedPoint = [0, 0, 0, 0];
        int lastState = contexts[0].Channel;
        items[lastState] = layer.CreateItem<TCoder>(pool);
        for (int index = 1; index < contexts.Length; index++)
        {
            PointContext context = contexts[index];
            int state = layer.Version >= 4 || (context.Mask & PointContext.ChannelChanged) != 0 ? context.Channel : 0;
            int slot = layer.Version >= 4 ? state : lastState;
            if (items[state] is not { } item)
            {
                items[state] = item = layer.CreateItem<TCoder>(pool);
                storedPoint[state] = storedPoint[lastState];
                slot = state;
            }

            ReadOnlySpan<byte> previous = column.Slice(storedPoint[slot] * stride, layer.Size);
            item.Code(ref coder, previous, column.Slice(index * stride, layer.Size));
            storedPoint[slot] = index;
            lastState = state;
        }

        return coder;
    }
}
