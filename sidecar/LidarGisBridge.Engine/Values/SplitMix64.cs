namespace LidarGisBridge.Engine.Values;

/// <summary>
/// Random numbers that belong to a thing, such as one pulse, and so do not depend on what was generated before it.
/// SplitMix64 (Steele, Lea and Flood 2014).
/// </summary>
internal struct SplitMix64
{
    private ulong state;

    public SplitMix64(params ReadOnlySpan<long> identity)
    {
        foreach (long part in identity)
        {
            state = NextBits() ^ (ulong)part;
        }
    }

    public double Between(double low, double high) => low + (high - low) * ((NextBits() >> 11) * (1.0 / (1L << 53)));

    public int Below(int count) => (int)Between(0, count);

    public bool Chance(double probability) => Between(0, 1) < probability;

    /// <summary>Returns a bell-shaped value around 0, which is never beyond three standard deviations.</summary>
    public double Noise(double deviation) => deviation * (Between(-1, 1) + Between(-1, 1) + Between(-1, 1));

    private ulong NextBits()
    {
        ulong bits = state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
