using System.Runtime.CompilerServices;
using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Laz.Items;

/// <summary>The GPS time of formats 1, 3, 4 and 5, as every current writer codes it.</summary>
internal sealed class TimeVersion2<TCoder>(ModelPool pool) : IItem<TCoder>
    where TCoder : struct, ICoder
{
    private TimeModel? model;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Code(ref TCoder coder, ReadOnlySpan<byte> previous, Span<byte> current)
    {
        model ??= new TimeModel(pool, previous.Get<long>(0), codesUnchanged: true);
        current.Set(0, model.Code(ref coder, current.Get<long>(0)));
    }
}

/// <summary>The GPS time in the first releases of LASzip: one track, and no negative multiples.</summary>
internal sealed class TimeVersion1<TCoder>(ModelPool pool) : IItem<TCoder>
    where TCoder : struct, ICoder
{
    private const int LargestMultiple = 509;
    private const int Far = 510;
    private const int Unchanged = 511;

    private readonly SymbolModel casesWithoutStep = pool.Take(3);
    private readonly SymbolModel casesWithStep = pool.Take(512);
    private readonly IntegerModel differences = new(pool, 32, 6);
    private TimeTrack track;

    public void Code(ref TCoder coder, ReadOnlySpan<byte> previous, Span<byte> current)
    {
        track.Time = previous.Get<long>(0);
        long time = current.Get<long>(0);
        current.Set(0, track.Step == 0 ? CodeWithoutStep(ref coder, time) : CodeWithStep(ref coder, time));
    }

    private long CodeWithoutStep(ref TCoder coder, long time)
    {
        switch (coder.Symbol(casesWithoutStep, time == track.Time ? 0 : track.IsNear(time) ? 1 : 2))
        {
            case 0:
                return track.Time;
            case 1:
                track.Step = differences.Code(ref coder, (int)(time - track.Time), 0);
                return track.Time + track.Step;
            default:
                return RawBits.Code64(ref coder, time);
        }
    }

    private long CodeWithStep(ref TCoder coder, long time)
    {
        int difference = (int)(time - track.Time);
        int multiple = (int)Math.Clamp((float)difference / track.Step + 0.5f, 0, LargestMultiple);
        multiple = coder.Symbol(casesWithStep, time == track.Time ? Unchanged : track.IsNear(time) ? multiple : Far);
        if (multiple >= Far)
        {
            return multiple == Far ? RawBits.Code64(ref coder, time) : track.Time;
        }

        int context = multiple switch
        {
            0 => 2,
            1 => 1,
            < 10 => 3,
            < 50 => 4,
            _ => 5,
        };
        int prediction = multiple == 0 ? track.Step / 4 : multiple * track.Step;
        difference = differences.Code(ref coder, difference, prediction, context);
        if (multiple == 1)
        {
            track.Step = difference;
            track.Outliers = 0;
        }
        else if (multiple is 0 or LargestMultiple)
        {
            track.CountOutlier(difference);
        }

        return track.Time + difference;
    }
}
