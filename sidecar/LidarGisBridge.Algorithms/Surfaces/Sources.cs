using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Triangulation;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Surfaces;

/// <summary>
/// The points that one chunk interpolates between, as far as they have been read. Those in the same place count once,
/// with their lowest or their highest Z. Positions and heights are in steps of their lattice.
/// </summary>
internal sealed class Sources : IDisposable
{
    private readonly bool keepsHighest;
    private PooledArray<int> heights = new(0);
    private NeighbourSearch? search;

    public Sources(Chunk chunk, PointStage points, Box region, bool keepsHighest)
    {
        this.keepsHighest = keepsHighest;
        Cancellation = chunk.Cancellation;
        Lattice = points.Lattice;
        PointSet first = chunk.Read(points, region);
        Buffer = new GrowingBuffer(chunk, points, first.Region);
        Add([first]);
    }

    public CancellationToken Cancellation { get; }

    public Lattice Lattice { get; }

    public GrowingBuffer Buffer { get; }

    public Delaunay Triangulation { get; } = new();

    /// <summary>By vertex.</summary>
    public ReadOnlySpan<int> Heights => heights.Span;

    /// <summary>Finds vertices.</summary>
    public NeighbourSearch Search => search ??= new NeighbourSearch(Triangulation.Vertices);

    /// <summary>Reads what has been required of the buffer.</summary>
    public void Grow()
    {
        List<PointSet> fetched = Buffer.Fetch(PointFields.XYZ);
        Add(fetched);
        fetched.ForEach(points => points.Dispose());
    }

    public void Dispose()
    {
        Triangulation.Dispose();
        search?.Dispose();
        heights.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(List<PointSet> parts)
    {
        using PointSet points = PointSet.Concatenate(parts, PointFields.XYZ, Lattice);
        using PooledArray<Point2> positions = points.InPlan();
        using var vertices = new PooledArray<int>(points.Count);
        int before = Triangulation.VertexCount;
        Triangulation.Add(positions.Span, vertices.Span, Cancellation);
        if (Triangulation.VertexCount > before)
        {
            MakeRoom(before);
        }

        Span<int> kept = heights.Span;
        ReadOnlySpan<int> z = points.Columns.Z;
        ReadOnlySpan<int> vertexOf = vertices.Span;
        for (int index = 0; index < z.Length; index++)
        {
            ref int height = ref kept[vertexOf[index]];
            height = keepsHighest ? Math.Max(height, z[index]) : Math.Min(height, z[index]);
        }
    }

    private void MakeRoom(int before)
    {
        var longer = new PooledArray<int>(Triangulation.VertexCount);
        heights.Span.CopyTo(longer.Span);
        longer.Span[before..].Fill(keepsHighest ? int.MinValue : int.MaxValue);
        heights.Dispose();
        heights = longer;
        search?.Dispose();
        search = null;
    }
}
