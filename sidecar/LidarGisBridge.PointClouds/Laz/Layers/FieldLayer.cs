using System.Runtime.CompilerServices;
using LidarGisBridge.PointClouds.Laz.Coding;

namespace LidarGisBridge.PointClouds.Laz.Layers;

/// <summary>
/// The state of one core field in one scanner channel. A struct, so that the loop is compiled for it.
/// </summary>
internal interface IFieldModel<TValue>
{
    /// <summary>Prepares a channel from the value of the point before its first.</summary>
    void Start(ModelPool pool, TValue last);

    TValue Code<TCoder>(ref TCoder coder, TValue value, PointContext context)
        where TCoder : struct, ICoder;
}

/// <summary>Codes the layer of one core field of formats 6 to 10, straight from or into its column.</summary>
internal static class FieldLayer<TModel, TValue>
    where TModel : struct, IFieldModel<TValue>
    where TValue : struct
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static TCoder Code<TCoder>(
        TCoder stream, ModelPool pool, Span<TValue> values, ReadOnlySpan<PointContext> contexts)
        where TCoder : struct, ICoder
    {
        TCoder coder = stream;
        var channels = new TModel[PointContext.ChannelCount];
        int started = 1 << contexts[0].Channel;
        channels[contexts[0].Channel].Start(pool, values[0]);
        for (int index = 1; index < contexts.Length; index++)
        {
            PointContext context = contexts[index];
            ref TModel channel = ref channels[context.Channel];
            if ((started >> context.Channel & 1) == 0)
            {
                started |= 1 << context.Channel;
                channel.Start(pool, values[index - 1]);
            }

            values[index] = channel.Code(ref coder, TCoder.Encodes ? values[index] : default, context);
        }

        return coder;
    }
}
