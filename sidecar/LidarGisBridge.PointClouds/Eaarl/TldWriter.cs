using LidarGisBridge.PointClouds.Sources;
using static LidarGisBridge.PointClouds.Eaarl.TldLayout;

namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>Encodes raster records, which one after another are a TLD file.</summary>
internal static class TldWriter
{
    /// <summary>Throws when a value is too large for its field.</summary>
    public static byte[] Encode(TldRaster raster)
    {
        int length = RasterHeaderSize + raster.Pulses.Sum(pulse => PulseHeaderSize + BlockLengthOf(pulse));
        byte[] record = new byte[Fit(length, LongestRecord)];
        record.Set(0, length);
        record[TypeAt] = RasterType;
        record.Set(SecondsAt, raster.Seconds);
        record.Set(TicksAt, raster.Ticks);
        record.Set(SequenceAt, raster.Sequence);
        int digitizerBit = Fit(raster.Digitizer, 1) << DigitizerShift;
        record.Set(PulseCountAt, (ushort)(Fit(raster.Pulses.Count, PulseCountBits) | digitizerBit));

        Span<byte> rest = record.AsSpan(RasterHeaderSize);
        foreach (TldPulse pulse in raster.Pulses)
        {
            WriteFields(pulse, rest);
            rest = WriteWaveforms(pulse, rest[PulseHeaderSize..]);
        }

        return record;
    }

    private static int BlockLengthOf(TldPulse pulse) => sizeof(byte) + pulse.Transmit.Length
        + Enumerable.Range(1, pulse.ChannelCount).Sum(channel => sizeof(ushort) + pulse.ReturnOf(channel).Length);

    private static void WriteFields(TldPulse pulse, Span<byte> header)
    {
        int flags = (pulse.FailedTransmitThreshold ? TransmitThresholdBit : 0)
            | (pulse.FailedReturnThreshold ? ReturnThresholdBit : 0);
        header.Set(0, Fit(pulse.Ticks, Low24Bits));
        header[ChannelCountAt] = (byte)pulse.ChannelCount;
        header[TransmitBiasAt] = pulse.TransmitBias;
        header.Set(ReturnBiasesAt, pulse.ReturnBiases);
        header.Set(ScanCountsAt, pulse.ScanCounts);
        header.Set(RangeAt, (ushort)(Fit(pulse.Range, RangeBits) | flags));
        header.Set(BlockLengthAt, (ushort)Fit(BlockLengthOf(pulse), ushort.MaxValue));
    }

    /// <summary>Returns what follows them.</summary>
    private static Span<byte> WriteWaveforms(TldPulse pulse, Span<byte> block)
    {
        block[0] = (byte)Fit(pulse.Transmit.Length, byte.MaxValue);
        pulse.Transmit.Stored.CopyTo(block[sizeof(byte)..]);
        block = block[(sizeof(byte) + pulse.Transmit.Length)..];
        for (int channel = 1; channel <= pulse.ChannelCount; channel++)
        {
            Waveform waveform = pulse.ReturnOf(channel);
            block.Set(0, (ushort)waveform.Length);
            waveform.Stored.CopyTo(block[sizeof(ushort)..]);
            block = block[(sizeof(ushort) + waveform.Length)..];
        }

        return block;
    }

    private static int Fit(int value, int most)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)value, (uint)most, nameof(value));
        return value;
    }
}
