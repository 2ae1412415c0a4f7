using System.Text;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.Engine.Pipelines;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Eaarl;
using LidarGisBridge.PointClouds.Indexes;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;
using LidarGisBridge.PointClouds.Waveforms;

namespace LidarGisBridge.Fuzz;

/// <summary>
/// Each parser that we wrote, as a function of bytes. It may refuse them, and do nothing else but read them.
/// </summary>
internal static class Parsers
{
    /// <summary>Stands between the files of an EPT: its description, its hierarchy and its root node.</summary>
    public const string FileSeparator = "\n--next file--\n";

    /// <summary>Far above what any small input has a reason to need, and far below what a header can claim.</summary>
    private const long MostAllocatedBytes = 256 << 20;

    private static readonly string[] Attributes = [.. StandardAttribute.All.Select(attribute => attribute.Name)];

    public static IReadOnlyDictionary<string, Action<byte[]>> ByName { get; } = new Dictionary<string, Action<byte[]>>
    {
        ["las"] = ReadPoints,
        ["laz"] = ReadPoints,
        ["copc"] = ReadPoints,
        ["lax"] = bytes => LaxIndex.Read(Source(bytes), Seeds.PointCount),
        ["ept"] = ReadEpt,
        ["vpc"] = bytes => VirtualPointCloud.ReadLocations(Source(bytes)),
        ["tld"] = ReadRasters,
        ["edb"] = bytes => EdbIndex.Read(Source(bytes)),
        ["wdz"] = ReadWaveforms,
        ["xyz"] = bytes => ReadAll(new TextDataset(Source(bytes), default)),
        ["stac"] = bytes => StacDocument.TryRead(Source(bytes)),
        ["table"] = bytes => _ = TableFile.ReadText(Source(bytes)).Table.Read().Count(),
        ["trajectory"] = bytes => _ = new TrajectoryCsv(Source(bytes)).Read(0, default).Count(),
        ["filter"] = ApplyFilter,
        ["expression"] = Evaluate,
        ["pipeline"] = bytes => PipelineFile.Read("fuzz", TextFiles.Read(Source(bytes))),
    };

    /// <summary>
    /// Throws unless the parser reads the bytes, or refuses them in words. Returns whether it read them.
    /// </summary>
    public static bool Try(string name, byte[] bytes)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        bool isRead = true;
        try
        {
            ByName[name](bytes);
        }
        catch (Exception error) when (error is PointCloudException or JobException)
        {
            isRead = false;
        }

        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        return allocated <= MostAllocatedBytes
            ? isRead
            : throw new InvalidOperationException($"{bytes.Length} bytes made it allocate {allocated}.");
    }

    private static MemoryByteSource Source(byte[] bytes) => new MemoryByteSource("fuzz", bytes);

    private static void ReadPoints(byte[] bytes) => ReadAll(new LasDataset(Source(bytes), default));

    private static void ReadAll(PointDataset dataset)
    {
        var file = new CatalogFile(dataset);
        _ = (file.Crs.Epsg, file.Crs.Spelling, file.HasBelievableBounds, dataset.BlockBounds);
        for (int block = 0; block < dataset.Blocks.Count; block++)
        {
            using PointColumns points = dataset.Read(block, PointFields.Stored);
            using var values = new PooledArray<double>(points.Count);
            file.Confirm(block, points);
            foreach (ExtraAttribute attribute in file.Attributes.Items.Take(4))
            {
                file.Attributes.Read(attribute.Name, points, values.Span);
            }
        }
    }

    private static void ReadEpt(byte[] bytes)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("lidarbridge-fuzz-");
        try
        {
            string[] names = ["ept.json", "ept-hierarchy/0-0-0-0.json", "ept-data/0-0-0-0.bin"];
            foreach ((string name, string content) in names.Zip(Encoding.Latin1.GetString(bytes).Split(FileSeparator)))
            {
                string path = Path.Join(folder.FullName, name);
                Directory.CreateDirectory(Path.GetDirectoryName(path)!);
                File.WriteAllBytes(path, Encoding.Latin1.GetBytes(content));
            }

            ReadAll(new EptDataset(new FileByteSource(Path.Join(folder.FullName, names[0])), default));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void ReadRasters(byte[] bytes)
    {
        IEnumerable<TldPulse> pulses = new TldIndexer(Source(bytes), 1, default).Entries
            .Where(entry => entry.End <= bytes.Length)
            .SelectMany(entry => TldReader.Read(bytes.AsMemory((int)entry.Offset, (int)entry.Length))?.Pulses ?? []);
        foreach (TldPulse pulse in pulses.Concat(TldReader.Read(bytes)?.Pulses ?? []))
        {
            _ = Enumerable.Range(1, pulse.ChannelCount).Sum(channel => pulse.ReturnOf(channel).Centroid());
        }
    }

    /// <summary>The packets lie inside the point file, where they are coded as in a .wdz.</summary>
    private static void ReadWaveforms(byte[] bytes)
    {
        var file = new LasReader(Source(bytes));
        var reader = new WaveformReader(file.Source, file.Header, default);
        for (int block = 0; block < file.Blocks.Count; block++)
        {
            using PointColumns points = file.Read(block, PointFields.WavePacket);
            for (int index = 0; index < Math.Min(points.Count, 100); index++)
            {
                reader.Read(WavePacket.Of(points, index));
            }
        }
    }

    private static void ApplyFilter(byte[] bytes)
    {
        string text = Encoding.UTF8.GetString(bytes);
        _ = PointFilter.Parse(text);
        var file = new LasDataset(Source(Seeds.SmallFile), default);
        ReadAll(new FilteredDataset(file, new ReadFilter(text), new PassMasks(default)));
    }

    /// <summary>As metrics if it starts with m, else point by point.</summary>
    private static void Evaluate(byte[] bytes)
    {
        var text = new ExpressionText("fuzz", Encoding.UTF8.GetString(bytes));
        var file = new LasReader(Source(Seeds.SmallFile));
        using var points = new PointSet(file.Read(0, PointFields.Stored), Lattice.Of(file.Header));
        if (bytes is [(byte)'m', ..])
        {
            var formula = new GroupFormula(text, Attributes);
            using var table = new PointTable(points, formula.Attributes);
            Rows.FillSequence(table.Choose(points.Count));
            formula.Evaluate(table);
        }
        else
        {
            new PointFormula(text, Attributes).Select(points, new int[points.Count]);
        }
    }
}
