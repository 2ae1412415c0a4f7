using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Search;

namespace LidarGisBridge.Engine.Components;

/// <summary>
/// Joins the parts that the chunks have saved. It holds the parts at the chunks' edges and those of one row of chunks,
/// and never the cells of more than a chunk's edge and its neighbours'.
/// </summary>
internal sealed class ComponentJoin
{
    private readonly SavedParts[] chunks;
    private readonly CancellationToken cancellation;

    /// <summary>
    /// Parts at edges are numbered through all chunks. This has each chunk's first number, and the end.
    /// </summary>
    private readonly int[] starts;
    private readonly DisjointSets sets;
    private readonly Dictionary<int, Component> joined = [];

    public ComponentJoin(
        SavedParts[] chunks, double cellSize, Connectivity connectivity, CancellationToken cancellation)
    {
        (this.chunks, this.cancellation) = (chunks, cancellation);
        starts = new int[chunks.Length + 1];
        for (int chunk = 0; chunk < chunks.Length; chunk++)
        {
            starts[chunk + 1] = starts[chunk] + chunks[chunk].Edge.Count;
        }

        sets = new DisjointSets(starts[^1]);
        var index = new BoxIndex<int>([.. Enumerable.Range(0, chunks.Length)], chunk => chunks[chunk].Bounds);
        for (int chunk = 0; chunk < chunks.Length; chunk++)
        {
            Link(index.Query(chunks[chunk].Bounds.Expand(cellSize / 2)).Where(other => other <= chunk), connectivity);
        }

        for (int chunk = 0; chunk < chunks.Length; chunk++)
        {
            AddEdgeParts(chunk);
        }
    }

    /// <summary>
    /// Writes for each chunk, with its index as the key, the whole component of each of its parts. Returns the last
    /// number that was given.
    /// </summary>
    public long Write(PartialResultWriter output, Predicate<Component> keeps, long lastNumber)
    {
        Dictionary<PartialResult, int> chunkOf =
            chunks.Index().ToDictionary(each => each.Item.Parts, each => each.Index);
        IEnumerable<(SortKey First, Component Whole)> Read(PartialResult parts) => ReadAndSave(chunkOf[parts], output);
        foreach ((SortKey first, Component whole) in SavedFeatures.InOrder(chunkOf.Keys, Read, part => part.First))
        {
            if (first == whole.First && keeps(whole))
            {
                whole.Number = ++lastNumber;
            }
        }

        return lastNumber;
    }

    private void Link(IEnumerable<int> neighbours, Connectivity connectivity)
    {
        cancellation.ThrowIfCancellationRequested();
        CellRun[] runs = [.. neighbours.SelectMany(
            chunk => chunks[chunk].ReadEdge().Runs.Select(run => run with { Part = starts[chunk] + run.Part }))];
        Array.Sort(runs);
        CellRun.Link(runs, connectivity, (first, second) => sets.Join(runs[first].Part, runs[second].Part));
    }

    private void AddEdgeParts(int chunk)
    {
        cancellation.ThrowIfCancellationRequested();
        Component[] parts = Component.ReadAll(chunks[chunk].Parts);
        foreach ((int place, int part) in chunks[chunk].ReadEdge().Parts.Index())
        {
            int set = sets.Find(starts[chunk] + place);
            if (!joined.TryAdd(set, parts[part]))
            {
                joined[set].Add(parts[part]);
            }
        }
    }

    /// <summary>Lists a chunk's parts with their components, and saves those once the last has its number.</summary>
    private IEnumerable<(SortKey First, Component Whole)> ReadAndSave(int chunk, PartialResultWriter output)
    {
        cancellation.ThrowIfCancellationRequested();
        Component[] parts = Component.ReadAll(chunks[chunk].Parts);
        Component[] wholes = [.. parts];
        foreach ((int place, int part) in chunks[chunk].ReadEdge().Parts.Index())
        {
            wholes[part] = joined[sets.Find(starts[chunk] + place)];
        }

        for (int part = 0; part < parts.Length; part++)
        {
            yield return (parts[part].First, wholes[part]);
        }

        output.Write(
            chunks[chunk].Bounds, chunk, wholes.Length, writer => Array.ForEach(wholes, whole => whole.Write(writer)));
    }
}
