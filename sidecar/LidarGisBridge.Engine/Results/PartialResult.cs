using LidarGisBridge.Buffers;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Results;

/// <summary>A saved part of a result: some cells, features, changed columns or a partial sum.</summary>
/// <param name="Owner">Which collector of its pass wrote it.</param>
/// <param name="Key">
/// With <paramref name="Bounds"/> and <paramref name="Count"/>, lets that find it without reading it.
/// </param>
internal sealed record PartialResult(string File, long Offset, int Length, int Owner, Box Bounds, long Key, int Count)
{
    public T Read<T>(Func<BinaryReader, T> parse)
    {
        using var bytes = new PooledArray<byte>(Length);
        new FileByteSource(File).Read(Offset, bytes.Span);
        using var reader = new BinaryReader(new MemoryStream(bytes.Buffer, 0, Length));
        return parse(reader);
    }

    /// <summary>Opens a result that is read bit by bit, beside many others. The reader keeps no file open.</summary>
    public BinaryReader Open() => new(new BufferedStream(
        new ByteSourceStream(new SlicedByteSource(new FileByteSource(File), Offset, Length)),
        Math.Min(Length, 32 << 10)));
}

/// <summary>Appends partial results to a new file.</summary>
internal sealed class PartialResultWriter : IDisposable
{
    private readonly string finalPath;
    private readonly List<PartialResult> results = [];

    /// <param name="finalPath">The path that the file has when it is read, if it is going to be renamed.</param>
    public PartialResultWriter(string path, string? finalPath = null)
    {
        this.finalPath = finalPath ?? path;

        // FileMode.Create truncates, after which ext4 writes the file to disk. Most are deleted before that is due.
        Output =
            new BinaryWriter(new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite, 64 << 10));
    }

    public BinaryWriter Output { get; }

    public IReadOnlyList<PartialResult> Results => results;

    /// <summary>The owner of the partial results that follow.</summary>
    public int Owner { get; set; }

    public void Write(Box bounds, long key, int count, Action<BinaryWriter> write)
    {
        Stream stream = Output.BaseStream;
        long start = stream.Position;
        write(Output);
        int length = checked((int)(stream.Position - start));
        results.Add(new PartialResult(finalPath, start, length, Owner, bounds, key, count));
    }

    public void Dispose() => Output.Dispose();
}
