using LidarGisBridge.PointClouds.Eaarl;

namespace LidarGisBridge.Algorithms.Eaarl.Flights;

/// <summary>Which pulses and channels count, and which samples of them.</summary>
internal sealed class PulseRules(Arguments arguments, FlagParameter removeFailed, int transmitClean)
{
    /// <summary>Channel 4 of EAARL-A is noise.</summary>
    private const int LastSelectable = 3;

    private static readonly FlagParameter SelectChannel = new("select_channel", "Select one channel (EAARL-A)")
    {
        Help = "Keep only the most sensitive of channels 1 to 3 that is not saturated. Use it for EAARL-A, whose "
            + "channels share one beam, and not for EAARL-B.",
    };

    private static readonly NumberParameter MaxSaturated = new(
        "max_saturated", "Saturated samples", NumberRange.Whole(0))
    {
        Help = "A return is saturated when at least this many of its first max_samples samples reach saturation_value.",
        Default = 5,
        IsAdvanced = true,
    };

    private static readonly NumberParameter MaxSamples =
        new("max_samples", "Samples tested for saturation", NumberRange.Whole(0))
        {
            Help = "See max_saturated.",
            Default = 12,
            IsAdvanced = true,
        };

    private static readonly NumberParameter SaturationValue =
        new("saturation_value", "Saturation level", NumberRange.Whole(0, byte.MaxValue))
        {
            Help = "See max_saturated.",
            Default = 250,
            IsAdvanced = true,
        };

    public static readonly NumberParameter Limit = new("limit", "Samples for the centroid", NumberRange.Whole(0))
    {
        Help = "How many samples from the start of a return give its centroid; 0 takes all.",
        Default = 12,
        IsAdvanced = true,
    };

    private readonly bool removesFailed = arguments.Get(removeFailed);
    private readonly bool selectsChannel = arguments.Get(SelectChannel);
    private readonly int mostSaturated = (int)arguments.Get(MaxSaturated);
    private readonly int samplesTested = (int)arguments.Get(MaxSamples);
    private readonly int saturation = (int)arguments.Get(SaturationValue);
    private readonly int limit = (int)arguments.Get(Limit) is > 0 and var count ? count : int.MaxValue;

    public static IReadOnlyList<Parameter> Parameters =>
        [SelectChannel, MaxSaturated, MaxSamples, SaturationValue, Limit];

    /// <summary>How many transmit samples stay as they are. Later ones take the value of the first.</summary>
    public int CleanLength { get; } = transmitClean > 0 ? transmitClean - 1 : int.MaxValue;

    public static FlagParameter RemoveFailedThresholds(bool byDefault) =>
        new("remove_failed_thresh", "Remove pulses that failed a threshold")
        {
            Help = "Drop the pulses that the hardware marked with thresh_tx or thresh_rx.",
            Default = byDefault,
        };

    public bool Removes(in TldPulse pulse) =>
        removesFailed && (pulse.FailedTransmitThreshold || pulse.FailedReturnThreshold);

    /// <summary>Both are included, so the last is below the first when there is none.</summary>
    public (int First, int Last) ChannelsOf(in TldPulse pulse)
    {
        if (!selectsChannel)
        {
            return (1, pulse.ChannelCount);
        }

        int last = Math.Min(pulse.ChannelCount, LastSelectable);
        int channel = 1;
        while (channel < last && pulse.ReturnOf(channel).Take(samplesTested).CountAtLeast(saturation) >= mostSaturated)
        {
            channel++;
        }

        return (channel, Math.Min(channel, last));
    }

    /// <summary>Samples equal to the first weigh nothing, so cleaning them is the same as leaving them out.</summary>
    public double TransmitCentroid(in TldPulse pulse) => pulse.Transmit.Take(CleanLength).Centroid();

    public Waveform UsedPartOf(Waveform received) => received.Take(limit);
}
