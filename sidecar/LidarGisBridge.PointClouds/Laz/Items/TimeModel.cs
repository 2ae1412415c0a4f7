using System.Runtime.CompilerServices;
using LidarGisBridge.PointClouds.Laz.Coding;

namespace LidarGisBridge.PointClouds.Laz.Items;

/// <summary>
/// GPS times as multiples of a usual step, on four tracks so that interleaved flight lines stay predictable.
/// </summary>
/// <remarks>
/// Formats 6 to 10 flag an unchanged time elsewhere and have no symbol for it, which moves the symbols after it down.
/// </remarks>
internal sealed class TimeModel
{
    private const int TrackCount = 4;
    private const int LargestMultiple = 500;
    private const int SmallestMultiple = -10;
    private const int AfterMultiples = LargestMultiple - SmallestMultiple + 1;

    private readonly TimeTrack[] tracks = new TimeTrack[TrackCount];
    private readonly SymbolModel casesWithoutStep;
    private readonly SymbolModel casesWithStep;
    private readonly IntegerModel differences;
    private readonly int unchangedSymbols;
    private int current;
    private int newest;

    public TimeModel(ModelPool pool, long firstTime, bool codesUnchanged)
    {
        unchangedSymbols = codesUnchanged ? 1 : 0;
        casesWithoutStep = pool.Take(unchangedSymbols + 1 + TrackCount);
        casesWithStep = pool.Take(AfterMultiples + unchangedSymbols + TrackCount);
        differences = new IntegerModel(pool, 32, 9);
        tracks[0].Time = firstTime;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Code<TCoder>(ref TCoder coder, long time)
        where TCoder : struct, ICoder
    {
        // A sound stream switches once for a time; a damaged one must not be able to switch for ever.
        for (int attempt = 0; attempt < TrackCount; attempt++)
        {
            ref TimeTrack track = ref tracks[current];
            int jump = track.Step == 0
                ? CodeWithoutStep(ref coder, ref track, time)
                : CodeWithStep(ref coder, ref track, time);
            if (jump <= 0)
            {
                return jump < 0 ? track.Time : StartTrack(ref coder, time);
            }

            current = (current + jump) % TrackCount;
        }

        throw new InvalidDataException("The GPS times are damaged.");
    }

    private static int MultipleOf(int difference, int step)
    {
        float quotient = (float)difference / step;
        float rounded = quotient >= 0 ? quotient + 0.5f : quotient - 0.5f;
        return (int)Math.Clamp(rounded, SmallestMultiple, LargestMultiple);
    }

    private static int ContextOf(int multiple) => multiple switch
    {
        1 => 1,
        0 => 7,
        LargestMultiple => 4,
        SmallestMultiple => 6,
        < 0 => 5,
        < 10 => 2,
        _ => 3,
    };

    /// <summary>Negative when the time is now that of the track; else as <see cref="JumpTo"/>.</summary>
    private int CodeWithoutStep<TCoder>(ref TCoder coder, ref TimeTrack track, long time)
        where TCoder : struct, ICoder
    {
        int near = unchangedSymbols;
        int symbol = 0;
        if (TCoder.Encodes && time != track.Time)
        {
            symbol = track.IsNear(time) ? near : near + 1 + JumpTo(time);
        }

        symbol = coder.Symbol(casesWithoutStep, symbol);
        if (symbol == near)
        {
            track.Step = differences.Code(ref coder, (int)(time - track.Time), 0);
            track.Outliers = 0;
            track.Time += track.Step;
        }

        return symbol - near - 1;
    }

    /// <summary>Negative when the time is now that of the track; else as <see cref="JumpTo"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CodeWithStep<TCoder>(ref TCoder coder, ref TimeTrack track, long time)
        where TCoder : struct, ICoder
    {
        int symbol = coder.Symbol(casesWithStep, TCoder.Encodes ? SymbolWithStep(track, time) : 0);
        if (symbol < AfterMultiples)
        {
            int multiple = symbol <= LargestMultiple ? symbol : LargestMultiple - symbol;
            int difference = (int)(time - track.Time);
            difference = differences.Code(ref coder, difference, multiple * track.Step, ContextOf(multiple));
            track.Time += difference;
            if (multiple == 1)
            {
                track.Outliers = 0;
            }
            else if (multiple is 0 or LargestMultiple or SmallestMultiple)
            {
                track.CountOutlier(difference);
            }
        }

        return symbol - AfterMultiples - unchangedSymbols;
    }

    private int SymbolWithStep(in TimeTrack track, long time)
    {
        if (time == track.Time && unchangedSymbols > 0)
        {
            return AfterMultiples;
        }

        if (!track.IsNear(time))
        {
            return AfterMultiples + unchangedSymbols + JumpTo(time);
        }

        int multiple = MultipleOf((int)(time - track.Time), track.Step);
        return multiple >= 0 ? multiple : LargestMultiple - multiple;
    }

    /// <summary>How many tracks further on the time is near, or 0 when it needs a new track.</summary>
    private int JumpTo(long time)
    {
        for (int jump = 1; jump < TrackCount; jump++)
        {
            if (tracks[(current + jump) % TrackCount].IsNear(time))
            {
                return jump;
            }
        }

        return 0;
    }

    private long StartTrack<TCoder>(ref TCoder coder, long time)
        where TCoder : struct, ICoder
    {
        int high = differences.Code(ref coder, (int)(time >> 32), (int)(tracks[current].Time >> 32), 8);
        time = (long)high << 32 | RawBits.Code(ref coder, 32, (uint)time);
        newest = (newest + 1) % TrackCount;
        current = newest;
        tracks[current] = new TimeTrack { Time = time };
        return time;
    }
}
