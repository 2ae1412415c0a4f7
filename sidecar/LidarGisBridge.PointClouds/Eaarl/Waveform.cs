namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>Samples 1 ns apart. They are stored inverted, so a sample is 255 less its byte.</summary>
internal readonly struct Waveform(ReadOnlyMemory<byte> stored)
{
    public ReadOnlySpan<byte> Stored => stored.Span;

    public int Length => stored.Length;

    public int this[int index] => byte.MaxValue - Stored[index];

    /// <summary>The first samples, or all if there are no more.</summary>
    public Waveform Take(int count) => count < Length ? new Waveform(stored[..count]) : this;

    /// <summary>The centre of mass above the first sample, in samples from it. NaN when there is no mass.</summary>
    public double Centroid()
    {
        ReadOnlySpan<byte> bytes = Stored;
        (long mass, long moment) = (0, 0);
        for (int index = 1; index < bytes.Length; index++)
        {
            long height = bytes[0] - bytes[index];
            mass += height;
            moment += index * height;
        }

        return mass == 0 ? double.NaN : (double)moment / mass;
    }

    public int Peak()
    {
        byte least = byte.MaxValue;
        foreach (byte value in Stored)
        {
            least = Math.Min(least, value);
        }

        return byte.MaxValue - least;
    }

    public int CountAtLeast(int level)
    {
        int count = 0;
        foreach (byte value in Stored)
        {
            count += byte.MaxValue - value >= level ? 1 : 0;
        }

        return count;
    }
}
