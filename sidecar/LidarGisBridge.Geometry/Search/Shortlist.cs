using System.Numerics;
using System.Runtime.CompilerServices;

namespace LidarGisBridge.Geometry.Search;

/// <summary>A point found by a search, in an order that also settles equal distances.</summary>
internal interface IRanked<T>
{
    bool IsBefore(in T other);
}

/// <summary>
/// The nearest of the points that a search has met, with all that are as far as the last of them. Keeping it in order
/// would mispredict a branch for every point, so points are appended, and ranked now and then by counting.
/// </summary>
internal sealed class Shortlist
{
    /// <summary>Counting takes quadratic time, so a longer list is sorted.</summary>
    private const int LongestCounted = 96;

    private readonly double[] rankedDistances = new double[LongestCounted];
    private readonly int[] rankedPlaces = new int[LongestCounted];
    private readonly long[] ranks = new long[LongestCounted];
    private readonly byte[] takenOfRank = new byte[LongestCounted];
    private double[] distances = new double[LongestCounted];
    private int[] places = new int[LongestCounted];
    private int count;
    private int rankedCount;
    private int most;
    private int nextRanking;

    /// <summary>A point at a greater squared distance need not be offered.</summary>
    public double Limit { get; private set; }

    /// <summary>Squared, and after <see cref="Rank"/> ascending.</summary>
    public ReadOnlySpan<double> Distances => distances.AsSpan(0, count);

    public ReadOnlySpan<int> Places => places.AsSpan(0, count);

    /// <summary>Adds the point of a rank to a result, which it enters further up only among equal distances.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Settle<T>(Span<T> result, int rank, T candidate)
        where T : struct, IRanked<T>
    {
        if (rank >= result.Length && !candidate.IsBefore(result[^1]))
        {
            return;
        }

        int place = Math.Min(rank, result.Length - 1);
        for (; place > 0 && candidate.IsBefore(result[place - 1]); place--)
        {
            result[place] = result[place - 1];
        }

        result[place] = candidate;
    }

    public void Begin(int wanted, double squaredLimit)
    {
        (count, rankedCount, most, Limit) = (0, 0, wanted, squaredLimit);
        nextRanking = (int)Math.Min(2L * wanted, int.MaxValue);
    }

    /// <summary>Takes the squared distances of the points at consecutive places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Offer(ReadOnlySpan<double> offered, int firstPlace)
    {
        if (count + offered.Length > distances.Length)
        {
            Array.Resize(ref distances, 2 * (count + offered.Length));
            Array.Resize(ref places, distances.Length);
        }

        (double[] ownDistances, int[] ownPlaces, double limit, int filled) = (distances, places, Limit, count);
        for (int index = 0; index < offered.Length; index++)
        {
            ownDistances[filled] = offered[index];
            ownPlaces[filled] = firstPlace + index;
            filled += offered[index] <= limit ? 1 : 0;
        }

        count = filled;
        if (filled >= nextRanking)
        {
            Rank();
        }
    }

    /// <summary>Puts the list in order of distance, and drops what is no longer among the nearest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Rank()
    {
        if (count > LongestCounted)
        {
            distances.AsSpan(0, count).Sort(places.AsSpan(0, count));
        }
        else if (count > rankedCount)
        {
            CountNearer();
            MoveToRanks();
        }

        if (count >= most)
        {
            Limit = distances[most - 1];
            int kept = most;
            while (kept < count && distances[kept] == Limit)
            {
                kept++;
            }

            count = kept;
            nextRanking = 2 * kept;
        }

        rankedCount = count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountNearer()
    {
        ReadOnlySpan<double> all = Distances;
        int lanes = Vector<double>.Count;
        for (int first = 0; first < all.Length; first += 2 * lanes)
        {
            (Vector<double> low, Vector<double> high) = (new(distances, first), new(distances, first + lanes));
            (Vector<long> lowRanks, Vector<long> highRanks) = (default, default);
            foreach (double other in all)
            {
                // A lane for which the comparison holds is -1.
                lowRanks -= Vector.LessThan(new Vector<double>(other), low);
                highRanks -= Vector.LessThan(new Vector<double>(other), high);
            }

            lowRanks.CopyTo(ranks, first);
            highRanks.CopyTo(ranks, first + lanes);
        }
    }

    /// <summary>Points at one distance have one rank, and take the places from there on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveToRanks()
    {
        Span<byte> taken = takenOfRank.AsSpan(0, LongestCounted);
        taken.Clear();
        ReadOnlySpan<double> all = Distances;
        for (int index = 0; index < all.Length; index++)
        {
            int rank = (int)ranks[index];
            int target = rank + taken[rank]++;
            rankedDistances[target] = all[index];
            rankedPlaces[target] = places[index];
        }

        rankedDistances.AsSpan(0, count).CopyTo(distances);
        rankedPlaces.AsSpan(0, count).CopyTo(places);
    }
}
