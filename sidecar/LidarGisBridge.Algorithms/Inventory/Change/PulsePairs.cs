using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>The pulses that two flights have in one place, and fair ways to compare them.</summary>
internal sealed class PulsePairs
{
    /// <summary>A single pulse falls deep into a crown too often to give a height.</summary>
    public const int Fewest = 2;

    public List<Echo> Earlier { get; } = [];

    public List<Echo> Later { get; } = [];

    public int Count => Math.Min(Earlier.Count, Later.Count);

    /// <summary>
    /// Whether it would rarely happen by chance that some pulses of one flight are higher than all of the other. If
    /// nothing has changed, every order of the pulses by height is equally likely.
    /// </summary>
    /// <param name="higher">How many of the flight's own pulses are higher.</param>
    public static bool IsRare(double higher, int own, int other, double chance)
    {
        double probability = 1;
        for (int taken = 0; taken + 1 <= higher && probability > chance; taken++)
        {
            probability *= (double)(own - taken) / (own + other - taken);
        }

        return probability <= chance;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int HighestOf(List<Echo> pulses)
    {
        int highest = 0;
        foreach (Echo pulse in CollectionsMarshal.AsSpan(pulses))
        {
            highest = Math.Max(highest, pulse.Height);
        }

        return highest;
    }

    /// <summary>
    /// Returns the highest pulse of each flight at the same density: for each pulse of the sparser flight, the denser
    /// one keeps its nearest. Both then miss a tree's top equally often.
    /// </summary>
    public (int Earlier, int Later) Highest() =>
        Earlier.Count > Later.Count ? (HighestNear(Earlier, Later), HighestOf(Later))
        : Earlier.Count < Later.Count ? (HighestOf(Earlier), HighestNear(Later, Earlier))
        : (HighestOf(Earlier), HighestOf(Later));

    /// <summary>The sorting and the rule for ties make the choice the same in whatever order the pulses come.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int HighestNear(List<Echo> denser, List<Echo> sparser)
    {
        Span<Echo> left = CollectionsMarshal.AsSpan(denser);
        Span<Echo> wanted = CollectionsMarshal.AsSpan(sparser);
        wanted.Sort();
        int highest = 0;
        foreach (Echo pulse in wanted)
        {
            (int nearest, long least) = (0, long.MaxValue);
            for (int index = 0; index < left.Length; index++)
            {
                long distance = left[index].SquaredDistanceTo(pulse);
                if (distance < least || (distance == least && left[index].CompareTo(left[nearest]) < 0))
                {
                    (nearest, least) = (index, distance);
                }
            }

            highest = Math.Max(highest, left[nearest].Height);
            (left[0], left[nearest]) = (left[nearest], left[0]);
            left = left[1..];
        }

        return highest;
    }
}
