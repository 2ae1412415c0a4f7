using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;

namespace LidarGisBridge;

/// <summary>
/// The points of a chunk and its buffer, in input order. It is valid only during the call that gets it.
/// </summary>
public sealed class PointChunk
{
    private readonly Dictionary<string, Lazy<PooledArray<double>>> columns;

    internal PointChunk(Chunk chunk, PointSet points, IEnumerable<string> names)
    {
        Count = points.Count;
        Cancellation = chunk.Cancellation;
        columns = names.Distinct().ToDictionary(name => name, name => new Lazy<PooledArray<double>>(() =>
        {
            PooledArray<double> values = chunk.Keep(new PooledArray<double>(points.Count));
            points.Read(name, 0, values.Span);
            return values;
        }));
    }

    /// <summary>The number of points, which may be 0.</summary>
    public int Count { get; }

    /// <summary>Check it in long loops.</summary>
    public CancellationToken Cancellation { get; }

    /// <summary>
    /// X, Y, Z or one of <see cref="ChunkAlgorithm.Attributes"/>, in its own unit, with NaN for missing.
    /// </summary>
    public ReadOnlySpan<double> this[string attribute] => columns.TryGetValue(attribute, out var column)
        ? column.Value.Span
        : throw new ArgumentException($"{attribute} is not among the algorithm's Attributes.", nameof(attribute));
}
