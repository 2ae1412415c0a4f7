using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Laz.Items;

/// <summary>The reference from a point to its waveform, in formats 4, 5, 9 and 10.</summary>
internal sealed class WavePacketItem<TCoder>(ModelPool pool) : IItem<TCoder>
    where TCoder : struct, ICoder
{
    private const int OffsetAt = 1;
    private const int SizeAt = 9;
    private const int LocationAt = 13;
    private const int DirectionAt = 17;

    private readonly SymbolModel descriptors = pool.Take(256);
    private readonly ModelFamily offsetCases = new(pool, 4, 4);
    private readonly IntegerModel offsetSteps = new(pool, 32);
    private readonly IntegerModel sizes = new(pool, 32);
    private readonly IntegerModel locations = new(pool, 32);
    private readonly IntegerModel directions = new(pool, 32, 3);
    private OffsetCase lastCase;
    private int lastStep;

    private enum OffsetCase
    {
        Same,
        Following,
        Near,
        Far,
    }

    public void Code(ref TCoder coder, ReadOnlySpan<byte> previous, Span<byte> current)
    {
        current[0] = (byte)coder.Symbol(descriptors, current[0]);
        current.Set(OffsetAt, CodeOffset(ref coder, current.Get<long>(OffsetAt), previous));
        current.Set(SizeAt, sizes.Code(ref coder, current.Get<int>(SizeAt), previous.Get<int>(SizeAt)));
        current.Set(LocationAt, locations.Code(ref coder, current.Get<int>(LocationAt), previous.Get<int>(LocationAt)));
        for (int axis = 0; axis < 3; axis++)
        {
            int at = DirectionAt + axis * sizeof(int);
            current.Set(at, directions.Code(ref coder, current.Get<int>(at), previous.Get<int>(at), axis));
        }
    }

    private static OffsetCase CaseOf(long step, int lastSize) => step switch
    {
        0 => OffsetCase.Same,
        _ when step == lastSize && lastSize > 0 => OffsetCase.Following,
        >= int.MinValue and <= int.MaxValue => OffsetCase.Near,
        _ => OffsetCase.Far,
    };

    private long CodeOffset(ref TCoder coder, long offset, ReadOnlySpan<byte> previous)
    {
        long lastOffset = previous.Get<long>(OffsetAt);
        int lastSize = previous.Get<int>(SizeAt);
        long step = offset - lastOffset;
        lastCase = (OffsetCase)coder.Symbol(offsetCases[(int)lastCase], (int)CaseOf(step, lastSize));
        switch (lastCase)
        {
            case OffsetCase.Same:
                return lastOffset;
            case OffsetCase.Following:
                return lastOffset + (uint)lastSize;
            case OffsetCase.Near:
                lastStep = offsetSteps.Code(ref coder, (int)step, lastStep);
                return lastOffset + lastStep;
            default:
                return RawBits.Code64(ref coder, offset);
        }
    }
}
