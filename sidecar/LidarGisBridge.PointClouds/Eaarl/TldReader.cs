using LidarGisBridge.PointClouds.Sources;
using static LidarGisBridge.PointClouds.Eaarl.TldLayout;

namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>Decodes raster records. An outer length overrules an inner one.</summary>
internal static class TldReader
{
    /// <summary>The sensor leaves the last waveform of a raster short by this much, which is no damage.</summary>
    private const int UsualShortfall = 2;

    public static int LengthOf(ReadOnlySpan<byte> record) => record.Get<int>(0) & LongestRecord;

    /// <summary>
    /// The pulses before any damage, with waveforms that lie in <paramref name="record"/>. Null unless the bytes are
    /// exactly one raster record.
    /// </summary>
    public static TldRaster? Read(ReadOnlyMemory<byte> record)
    {
        ReadOnlySpan<byte> header = record.Span;
        if (header.Length < RasterHeaderSize || header[TypeAt] != RasterType || LengthOf(header) != header.Length)
        {
            return null;
        }

        int countAndDigitizer = header.Get<ushort>(PulseCountAt);
        int declared = countAndDigitizer & PulseCountBits;
        List<TldPulse> pulses = ReadPulses(record[RasterHeaderSize..], declared);
        return new TldRaster(
            header.Get<uint>(SecondsAt),
            header.Get<uint>(TicksAt),
            header.Get<uint>(SequenceAt),
            countAndDigitizer >> DigitizerShift,
            pulses)
        {
            LostPulses = declared - pulses.Count,
        };
    }

    private static List<TldPulse> ReadPulses(ReadOnlyMemory<byte> rest, int declared)
    {
        var pulses = new List<TldPulse>(Math.Min(declared, rest.Length / PulseHeaderSize));
        while (pulses.Count < declared && rest.Length >= PulseHeaderSize)
        {
            ReadOnlySpan<byte> header = rest.Span;
            int end = Math.Min(PulseHeaderSize + header.Get<ushort>(BlockLengthAt), rest.Length);
            TldPulse pulse = ReadFields(header);
            int? shortfall = ReadWaveforms(rest[PulseHeaderSize..end], header[ChannelCountAt], ref pulse);
            if (shortfall != 0 && !(shortfall == UsualShortfall && pulses.Count == declared - 1))
            {
                break;
            }

            pulses.Add(pulse);
            rest = rest[end..];
        }

        return pulses;
    }

    private static TldPulse ReadFields(ReadOnlySpan<byte> header)
    {
        int rangeAndFlags = header.Get<ushort>(RangeAt);
        return new TldPulse
        {
            Ticks = header.Get<int>(0) & Low24Bits,
            TransmitBias = header[TransmitBiasAt],
            ReturnBiases = header.Get<uint>(ReturnBiasesAt),
            ScanCounts = header.Get<short>(ScanCountsAt),
            Range = rangeAndFlags & RangeBits,
            FailedTransmitThreshold = (rangeAndFlags & TransmitThresholdBit) != 0,
            FailedReturnThreshold = (rangeAndFlags & ReturnThresholdBit) != 0,
        };
    }

    /// <summary>How many samples the last waveform lacks; null when a whole waveform is missing.</summary>
    private static int? ReadWaveforms(ReadOnlyMemory<byte> block, int channelCount, ref TldPulse pulse)
    {
        ReadOnlySpan<byte> bytes = block.Span;
        if (bytes.IsEmpty || channelCount > TldPulse.MostChannels)
        {
            return null;
        }

        int end = sizeof(byte) + bytes[0];
        pulse.Transmit = new Waveform(block[sizeof(byte)..Math.Min(end, bytes.Length)]);
        while (pulse.ChannelCount < channelCount)
        {
            int start = end + sizeof(ushort);
            if (start > bytes.Length)
            {
                return null;
            }

            end = start + bytes.Get<ushort>(end);
            pulse.AddReturn(new Waveform(block[start..Math.Min(end, bytes.Length)]));
        }

        return Math.Max(0, end - bytes.Length);
    }
}
