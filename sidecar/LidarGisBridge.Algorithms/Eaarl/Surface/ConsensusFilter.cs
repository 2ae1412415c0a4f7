using System.Collections;
using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Eaarl.Surface;

/// <summary>
/// The consensus filter over a whole flight. Any flight line may come back to a cell, so the heights are first dealt by
/// cell into piles on disk, each small enough to sort. Only one bit for each point stays in memory.
/// </summary>
/// <param name="flightBytes">The size of the rasters, from which the number of points is guessed.</param>
internal sealed class ConsensusFilter(ConsensusRule rule, IRuntime run, long flightBytes)
{
    /// <summary>A pile comes to about the size of the rasters that it stands for.</summary>
    private const long BytesPerPile = 4 << 20;

    /// <summary>Neighbouring cells within this many metres share a pile, so a range of rasters adds to few.</summary>
    private const double PatchSize = 32;

    private readonly ConcurrentDictionary<int, BitArray> keptByRange = [];
    private readonly Dictionary<uint, string> piles = [];
    private readonly uint pileCount = uint.CreateSaturating(1 + flightBytes / BytesPerPile);
    private readonly double cellsPerPatch = Math.Ceiling(PatchSize / rule.CellSize);

    /// <summary>The first sweep. Any thread may call it.</summary>
    public void Add(SurfacePoints points)
    {
        int count = points.Span.Length;
        keptByRange[points.Key] = new BitArray(count);
        using var votes = new PooledArray<Vote>(count);
        using var pileNumbers = new PooledArray<uint>(count);
        for (int index = 0; index < count; index++)
        {
            Vote vote = VoteOf(points.Span[index].Position, points.Key, index);
            votes.Span[index] = vote;
            pileNumbers.Span[index] = PileOf(vote);
        }

        pileNumbers.Span.Sort(votes.Span);
        for (int start = 0, length; start < count; start += length)
        {
            ReadOnlySpan<uint> rest = pileNumbers.Span[start..];
            length = rest.IndexOfAnyExcept(rest[0]) is > 0 and var other ? other : rest.Length;
            Append(rest[0], votes.Span.Slice(start, length));
        }
    }

    /// <summary>Between the sweeps.</summary>
    public void Decide()
    {
        run.Progress.Begin("Filtering");
        string[] paths = [.. piles.Values];
        long largest = paths.Select(path => new FileInfo(path).Length).DefaultIfEmpty(1).Max();
        int atOnce = (int)Math.Clamp(run.Memory.ForChunks / (2 * largest), 1, run.Threads);
        run.Workers.For(paths.Length, index => Decide(paths[index]), atOnce);
    }

    /// <summary>The second sweep, which must make the same points again.</summary>
    public void Apply(SurfacePoints points)
    {
        BitArray kept = keptByRange[points.Key];
        points.Counts.Rejected = kept.Length == points.Span.Length
            ? points.Keep(kept.Get)
            : throw new JobException("The TLD files changed while they were read; run again once they are complete.");
    }

    /// <summary>These are eaarl-py's cells: each has its south border, where a raster's has its north.</summary>
    private Vote VoteOf(Point3 position, int range, int index) =>
        new(Math.Floor(position.X / rule.CellSize), Math.Floor(position.Y / rule.CellSize), position.Z, range, index);

    /// <summary>The hash differs from run to run, but no result depends on which cells share a pile.</summary>
    private uint PileOf(Vote vote)
    {
        int hash = HashCode.Combine(Math.Floor(vote.Column / cellsPerPatch), Math.Floor(vote.Row / cellsPerPatch));
        return (uint)hash % pileCount;
    }

    private void Append(uint pile, ReadOnlySpan<Vote> votes)
    {
        lock (piles)
        {
            ref string? path = ref CollectionsMarshal.GetValueRefOrAddDefault(piles, pile, out _);
            File.AppendAllBytes(path ??= run.NewScratchFile(), MemoryMarshal.AsBytes(votes));
        }
    }

    private void Decide(string path)
    {
        using PooledArray<Vote> pile = Take(path);
        Span<Vote> votes = pile.Span;
        votes.Sort();
        (List<double> heights, List<int> tied) = ([], []);
        for (; !votes.IsEmpty; votes = votes[heights.Count..])
        {
            heights.Clear();
            while (heights.Count < votes.Length && votes[heights.Count].CompareCells(votes[0]) == 0)
            {
                heights.Add(votes[heights.Count].Z);
            }

            Keep(votes[rule.Winners(CollectionsMarshal.AsSpan(heights), tied)]);
        }
    }

    private PooledArray<Vote> Take(string path)
    {
        using var file = new FileStream(
            path, FileMode.Open, FileAccess.Read, FileShare.None, 0, FileOptions.DeleteOnClose);
        var votes = new PooledArray<Vote>(file.Length < Array.MaxLength
            ? (int)file.Length / Unsafe.SizeOf<Vote>()
            : throw new JobException($"A cell of {rule.CellSize} m holds too many points; lower rcf_cell_size."));
        file.ReadExactly(MemoryMarshal.AsBytes(votes.Span));
        return votes;
    }

    private void Keep(ReadOnlySpan<Vote> winners)
    {
        lock (keptByRange)
        {
            foreach (Vote vote in winners)
            {
                keptByRange[vote.Range][vote.Index] = true;
            }
        }
    }

    private readonly record struct Vote(double Column, double Row, double Z, int Range, int Index) : IComparable<Vote>
    {
        public int CompareCells(in Vote other) =>
            Column.CompareTo(other.Column) is not 0 and var order ? order : Row.CompareTo(other.Row);

        public int CompareTo(Vote other) => CompareCells(other) is not 0 and var order ? order : Z.CompareTo(other.Z);
    }
}
