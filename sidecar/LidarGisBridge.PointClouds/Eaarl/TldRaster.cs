namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>One sweep of the mirror, as it is stored.</summary>
/// <param name="Seconds">Since 1970, by the sensor's clock.</param>
/// <param name="Sequence">The hardware's count. It wraps, so it is not the raster number.</param>
/// <param name="Digitizer">0 or 1.</param>
internal sealed record TldRaster(uint Seconds, uint Ticks, uint Sequence, int Digitizer, List<TldPulse> Pulses)
{
    public const double SecondsPerTick = 1.6e-6;

    /// <summary>How many more pulses it declares than could be read.</summary>
    public int LostPulses { get; init; }
}
