using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>
/// Saves the columns that spatial stages changed, by point number, so that files can be written in their own order with
/// every other byte as it was. A point that no chunk saved has been dropped.
/// </summary>
internal sealed class PointChanges : Collector<ILookup<long, PartialResult>>
{
    private readonly PointStage points;

    public PointChanges(PointStage points)
    {
        this.points = points;
        Reads(points, 0, points.Changes | PointFields.XY | PointFields.Id);
    }

    public override Needs Needs => base.Needs with { BytesPerPoint = points.Changes.BytesPerPoint + sizeof(long) };

    private bool ChangesZ => points.Changes.Fields.HasFlag(PointFields.Z);

    private PointFields OtherFields => points.Changes.Fields & ~PointFields.Z;

    public override ITaskCollector Begin() => EachChunk(Save);

    /// <summary>The changed columns of a block's remaining points, and their ascending places in it.</summary>
    public PointSet Load(BlockAddress block, Span<int> places)
    {
        using var rowOfPlace = new PooledArray<int>(block.File.Blocks[block.Index].PointCount);
        using PointSet whole = LoadUnsorted(block, Box.Everything, rowOfPlace.Span);
        using var rows = new PooledArray<int>(whole.Count + 1);
        SortByPlace(rowOfPlace.Span, rows.Span, places);
        return whole.Permute(rows.Span[..whole.Count]);
    }

    /// <summary>Returns the changed columns of at least those points of a block that remain in a region.</summary>
    /// <param name="rowOfPlace">For each point of the block it gets the row in the result, or -1.</param>
    public PointSet LoadUnsorted(BlockAddress block, Box region, Span<int> rowOfPlace)
    {
        PartialResult[] results =
            [.. Value[block.File.FirstIdOf(block.Index)].Where(result => result.Bounds.Intersects(region))];
        var whole = new PointSet(results.Sum(result => result.Count), points.Changes, points.Lattice);
        using var places = new PooledArray<int>(whole.Count);
        int first = 0;
        foreach (PartialResult result in results)
        {
            first += result.Read(reader => LoadRun(reader, whole, first, places.Span.Slice(first, result.Count)));
        }

        Invert(places.Span, rowOfPlace);
        return whole;
    }

    protected override ILookup<long, PartialResult> Merge(
        IReadOnlyList<PartialResult> results, IStageContext context) => results.ToLookup(result => result.Key);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SortByPlace(ReadOnlySpan<int> rowOfPlace, Span<int> rows, Span<int> places)
    {
        for (int place = 0, count = 0; place < rowOfPlace.Length; place++)
        {
            rows[count] = rowOfPlace[place];
            places[count] = place;
            count += rowOfPlace[place] >= 0 ? 1 : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Invert(ReadOnlySpan<int> places, Span<int> rowOfPlace)
    {
        rowOfPlace.Fill(-1);
        for (int row = 0; row < places.Length; row++)
        {
            rowOfPlace[places[row]] = row;
        }
    }

    private int LoadRun(BinaryReader reader, PointSet whole, int first, Span<int> places)
    {
        int count = places.Length;
        reader.ReadPlaces(places);
        if (ChangesZ)
        {
            reader.ReadIntegers(whole.Columns.Z.Slice(first, count));
        }

        whole.ForEachColumn(OtherFields, first, count, reader.ReadExactly);
        foreach (string name in points.Changes.Attributes)
        {
            reader.ReadNumbers(whole.Attribute(name).Slice(first, count), points.Survey.Lattice.Z);
        }

        return count;
    }

    private void Save(Chunk chunk, PartialResultWriter output)
    {
        using PointSet owned = chunk.Read(points, chunk.Core).Within(chunk.Core, points.Changes | PointFields.Id);
        foreach ((BlockAddress block, int first, int count) in points.Survey.RunsOf(owned))
        {
            long firstId = block.File.FirstIdOf(block.Index);
            output.Write(chunk.Core, firstId, count, writer => SaveRun(writer, owned, first, count, firstId));
        }
    }

    private void SaveRun(BinaryWriter writer, PointSet owned, int first, int count, long firstId)
    {
        using var places = new PooledArray<int>(count);
        owned.PlacesFrom(firstId, first, places.Span);
        writer.WritePlaces(places.Span);
        if (ChangesZ)
        {
            writer.WriteIntegers(owned.Columns.Z.Slice(first, count));
        }

        owned.ForEachColumn(OtherFields, first, count, column => writer.Write(column));
        foreach (string name in points.Changes.Attributes)
        {
            writer.WriteNumbers(owned.Attribute(name).Slice(first, count), points.Survey.Lattice.Z);
        }
    }
}
