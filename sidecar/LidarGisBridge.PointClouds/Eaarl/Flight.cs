using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>An index and its TLD files: rasters by number or time, in any order and from any thread.</summary>
internal sealed class Flight : IDisposable
{
    private const int BytesPerRange = 256 << 10;

    private readonly TldFiles opener;
    private readonly Lazy<IByteSource?>[] files;

    /// <param name="folder">Where the TLD files are sought. None is opened before it is needed.</param>
    public Flight(IByteSource source, string folder, TldFiles opener)
    {
        this.opener = opener;
        Source = source;
        Folder = folder;
        Index = EdbIndex.Read(source);
        files = [.. Index.Names.Select(OpenLater)];
    }

    /// <summary>That of the index.</summary>
    public IByteSource Source { get; }

    public string Folder { get; }

    public EdbIndex Index { get; }

    public int Count => Index.Entries.Length;

    public EdbEntry this[int number] => Index.Entries[number - 1];

    /// <summary>The rasters with times from start to before stop. A clock can step back, so all are tested.</summary>
    public IEnumerable<int> NumbersBetween(double start, double stop) =>
        Enumerable.Range(1, Count).Where(number => this[number].Time is var time && start <= time && time < stop);

    public List<RasterRange> Divide(IEnumerable<int> numbers)
    {
        var ranges = new List<RasterRange>();
        foreach (int number in numbers)
        {
            if (ranges is [.., var last] && Continues(last, number))
            {
                ranges[^1] = last with { Count = last.Count + 1 };
            }
            else
            {
                ranges.Add(new RasterRange(number, 1, this[number].FileNumber));
            }
        }

        return ranges;
    }

    public RasterBatch Read(int number, FlightDamage damage) => Read(Divide([number])[0], damage);

    public RasterBatch Read(RasterRange range, FlightDamage damage)
    {
        if (!IsListed(range.FileNumber) || files[range.FileNumber - 1].Value is not { } file)
        {
            damage.AddMissing(IsListed(range.FileNumber) ? Index.Names[range.FileNumber - 1] : null, range.Count);
            return new RasterBatch(0);
        }

        long start = this[range.First].Offset;
        long end = Math.Min(this[range.First + range.Count - 1].End, file.Length);
        var batch = new RasterBatch(end - start is > 0 and <= TldLayout.LongestRecord ? (int)(end - start) : 0);
        if (!batch.Bytes.IsEmpty)
        {
            file.Read(start, batch.Bytes.Span);
        }

        Decode(range, batch);
        damage.Add(file.Name, range.Count, batch.Rasters);
        return batch;
    }

    /// <summary>Lets go of a file that no thread is reading. It is opened again if needed.</summary>
    public void Close(int fileNumber, FlightDamage? damage = null)
    {
        if (IsListed(fileNumber) && files[fileNumber - 1] is { IsValueCreated: true } file)
        {
            files[fileNumber - 1] = OpenLater(Index.Names[fileNumber - 1]);
            (file.Value as IDisposable)?.Dispose();
            if (file.Value is GzipByteSource { Warning: { } fault })
            {
                damage?.Add(fault);
            }
        }
    }

    public void Dispose()
    {
        for (int fileNumber = 1; fileNumber <= files.Length; fileNumber++)
        {
            Close(fileNumber);
        }
    }

    private Lazy<IByteSource?> OpenLater(string name) => new(() => opener.Find(Folder, name));

    private bool IsListed(int fileNumber) => fileNumber >= 1 && fileNumber <= files.Length;

    private bool Continues(RasterRange range, int number) => number == range.First + range.Count
        && this[number].FileNumber == range.FileNumber
        && this[number].Offset >= this[number - 1].End
        && this[number].End - this[range.First].Offset <= BytesPerRange;

    private void Decode(RasterRange range, RasterBatch batch)
    {
        long start = this[range.First].Offset;
        foreach (int number in Enumerable.Range(range.First, range.Count))
        {
            EdbEntry entry = this[number];
            if (entry.End - start <= batch.Bytes.Length
                && TldReader.Read(batch.Bytes.Slice((int)(entry.Offset - start), (int)entry.Length)) is { } record)
            {
                batch.Rasters.Add(new FlightRaster(number, entry, record));
            }
        }
    }
}
