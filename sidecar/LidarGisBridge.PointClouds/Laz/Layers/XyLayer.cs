using System.Runtime.CompilerServices;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Laz.Items;

namespace LidarGisBridge.PointClouds.Laz.Layers;

/// <summary>
/// The first layer of formats 6 to 10: scanner channel, returns, X, Y, and which other fields changed.
/// </summary>
internal static class XyLayer
{
    /// <summary>Which medians a point uses. Rows are the number of returns, columns the return number.</summary>
    private static ReadOnlySpan<byte> SlotDigits =>
        "0123453445555555"u8 + "1013333333333333"u8 + "2124444444433333"u8 + "3345444444444444"u8
        + "4344544444444444"u8 + "5344454444444444"u8 + "3344445444444444"u8 + "4344444544444444"u8
        + "4344444454444444"u8 + "5344444445444444"u8 + "5344444444544444"u8 + "5334444444455444"u8
        + "5334444444455544"u8 + "5334444444445554"u8 + "5334444444444555"u8 + "5334444444444455"u8;

    /// <summary>Fills the contexts of points that are about to be encoded, all but the height context.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Describe(PointColumns points, Span<PointContext> contexts)
    {
        ReadOnlySpan<byte> returns = points.Returns;
        ReadOnlySpan<byte> flags = points.Flags;
        ReadOnlySpan<short> angles = points.ScanAngle;
        ReadOnlySpan<ushort> sources = points.SourceId;
        ReadOnlySpan<long> times = points.Column<long>(PointFields.GpsTime);
        Span<int> lastOfChannel = [-1, -1, -1, -1];
        lastOfChannel[contexts[0].Channel] = 0;
        for (int index = 1; index < contexts.Length; index++)
        {
            int channel = ChannelOf(flags[index]);
            int last = lastOfChannel[channel] < 0 ? index - 1 : lastOfChannel[channel];
            int mask = ReturnStepOf(returns[index], returns[last])
                | Bit(returns[index] >> 4 != returns[last] >> 4) * PointContext.ReturnCountChanged
                | Bit(angles[index] != angles[last]) * PointContext.AngleChanged
                | Bit(times[index] != times[last]) * PointContext.TimeChanged
                | Bit(sources[index] != sources[last]) * PointContext.SourceChanged
                | Bit(channel != contexts[index - 1].Channel) * PointContext.ChannelChanged;
            contexts[index] = new PointContext((byte)mask, returns[index], (byte)channel, 0);
            lastOfChannel[channel] = index;
        }
    }

    public static int ChannelOf(byte flags) => (flags & PointFlags.Channel) >> PointFlags.ChannelShift;

    /// <summary>Codes every point but the first, whose values and context must be in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static TCoder Code<TCoder>(
        TCoder stream, ModelPool pool, Span<int> x, Span<int> y, Span<PointContext> contexts)
        where TCoder : struct, ICoder
    {
        TCoder coder = stream;
        var channels = new Channel?[PointContext.ChannelCount];
        Channel channel = channels[contexts[0].Channel] = new Channel(pool, contexts[0], x[0], y[0]);
        for (int index = 1; index < contexts.Length; index++)
        {
            PointContext given = TCoder.Encodes ? contexts[index] : default;
            int mask = coder.UsualSymbol(channel.MaskModel, given.Mask);
            if ((mask & PointContext.ChannelChanged) != 0)
            {
                int step = coder.Symbol(channel.ChannelSteps, (given.Channel - channel.Number - 1) & 3);
                channel = channel.SwitchTo((channel.Number + step + 1) & 3, channels, pool);
            }

            int returns = channel.CodeReturns(ref coder, mask, given);
            int heightContext = channel.CodePosition(ref coder, mask, returns, ref x[index], ref y[index]);
            contexts[index] = new PointContext((byte)mask, (byte)returns, (byte)channel.Number, (byte)heightContext);
        }

        return coder;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Bit(bool condition) => condition ? 1 : 0;

    /// <summary>0 for the same return number, 1 for the next, 2 for the one before, 3 for any other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ReturnStepOf(int returns, int lastReturns)
    {
        ReadOnlySpan<byte> steps = [0, 1, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 2];
        return steps[(returns - lastReturns) & 15];
    }

    /// <summary>The models and the last point of one scanner channel.</summary>
    private sealed class Channel(ModelPool pool, PointContext first, int x, int y)
    {
        private const int MedianCount = 12;

        private readonly ModelFamily masks = new(pool, 8, 128);
        private readonly ModelFamily returnCounts = new(pool, 16, 16);
        private readonly ModelFamily returnNumbers = new(pool, 16, 16);
        private readonly SymbolModel returnSteps = pool.Take(13);
        private readonly IntegerModel stepsX = new(pool, 32, CoordinateContexts.CountForX);
        private readonly IntegerModel stepsY = new(pool, 32, CoordinateContexts.CountForY);
        private readonly RunningMedian[] mediansX = new RunningMedian[MedianCount];
        private readonly RunningMedian[] mediansY = new RunningMedian[MedianCount];
        private int lastX = x;
        private int lastY = y;
        private int lastNumber = first.ReturnNumber;
        private int lastCount = first.ReturnCount;
        private int lastNewTime;

        public int Number { get; } = first.Channel;

        public SymbolModel ChannelSteps { get; } = pool.Take(3);

        public SymbolModel MaskModel
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => masks[Bit(lastNumber == 1) + 2 * Bit(lastNumber >= lastCount) + 4 * lastNewTime];
        }

        /// <summary>A channel that has not appeared yet starts from this one's last point.</summary>
        public Channel SwitchTo(int number, Channel?[] channels, ModelPool models)
        {
            var last = new PointContext(0, (byte)(lastNumber | lastCount << 4), (byte)number, 0);
            return channels[number] ??= new Channel(models, last, lastX, lastY);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int CodeReturns<TCoder>(ref TCoder coder, int mask, PointContext given)
            where TCoder : struct, ICoder
        {
            lastNewTime = Bit((mask & PointContext.TimeChanged) != 0);
            if ((mask & PointContext.ReturnCountChanged) != 0)
            {
                lastCount = coder.Symbol(returnCounts[lastCount], given.ReturnCount);
            }

            int step = mask & PointContext.ReturnStepBits;
            if (step != PointContext.ReturnStepBits)
            {
                lastNumber = (lastNumber + (step & 1) - (step >> 1)) & 15;
            }
            else
            {
                // A new pulse states its return number; within a pulse only the remaining steps, 2 to 14, are possible.
                int origin = lastNewTime != 0 ? 0 : lastNumber + 2;
                SymbolModel model = lastNewTime != 0 ? returnNumbers[lastNumber] : returnSteps;
                lastNumber = (origin + coder.Symbol(model, (given.ReturnNumber - origin) & 15)) & 15;
            }

            return lastNumber | lastCount << 4;
        }

        /// <summary>Returns the context in which the Z layer codes this point.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int CodePosition<TCoder>(ref TCoder coder, int mask, int returns, ref int x, ref int y)
            where TCoder : struct, ICoder
        {
            int slot = 2 * (SlotDigits[returns] - '0') + Bit((mask & PointContext.TimeChanged) != 0);
            int single = Bit(returns >> 4 == 1);

            ref RunningMedian medianX = ref mediansX[slot];
            int givenX = TCoder.Encodes ? x - lastX : 0;
            int stepX = stepsX.Code(ref coder, givenX, medianX.Middle, single, out int magnitudeX);
            medianX.Add(stepX);
            lastX += stepX;
            x = lastX;

            ref RunningMedian medianY = ref mediansY[slot];
            int context = CoordinateContexts.ForY(single, magnitudeX);
            int givenY = TCoder.Encodes ? y - lastY : 0;
            int stepY = stepsY.Code(ref coder, givenY, medianY.Middle, context, out int magnitudeY);
            medianY.Add(stepY);
            lastY += stepY;
            y = lastY;
            return CoordinateContexts.ForZ(single, magnitudeX, magnitudeY);
        }
    }
}
