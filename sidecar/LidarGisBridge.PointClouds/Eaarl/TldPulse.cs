using System.Runtime.CompilerServices;

namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>One laser shot as it is stored. Channels are numbered from 1.</summary>
internal struct TldPulse
{
    public const int MostChannels = 4;
    public const double DegreesPerCount = 0.045;

    private InlineArray4<Waveform> returns;

    /// <summary>Since the time of its raster.</summary>
    public int Ticks { get; init; }

    public byte TransmitBias { get; init; }

    /// <summary>A byte for each channel, the lowest for channel 1.</summary>
    public uint ReturnBiases { get; init; }

    public short ScanCounts { get; init; }

    /// <summary>Nanoseconds there and back, in 14 bits.</summary>
    public int Range { get; init; }

    public bool FailedTransmitThreshold { get; init; }

    public bool FailedReturnThreshold { get; init; }

    public Waveform Transmit { get; set; }

    public int ChannelCount { get; private set; }

    public readonly Waveform ReturnOf(int channel) => returns[channel - 1];

    public readonly byte BiasOf(int channel) => (byte)(ReturnBiases >> (8 * (channel - 1)));

    public void AddReturn(Waveform waveform) => returns[ChannelCount++] = waveform;
}
