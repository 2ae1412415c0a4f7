using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>A cloud as one file, as one for each input file or chunk, or as such files under a .vpc.</summary>
internal sealed class PointOutputWriter(OutputRequest request, Retiling? retiling) : OutputWriter(request)
{
    /// <summary>The weight of decoding every field and encoding it again, where a pass has 1.</summary>
    private const double HeavyWork = 2;

    public IPointExpansion? Expansion { get; init; }

    /// <summary>The order within each file; null for that of the input.</summary>
    public RecordOrder? Order { get; init; }

    public override double Weight => HeavyWork * Job.Weight;

    public override string? Location => IsFolder ? Name!.FullPath : base.Location;

    public override string? TilePattern => Template.IsPlain ? null : IsFolder ? "*.la?" : Template.Pattern;

    private RecordReader Reader => Records!;

    private Survey Survey => Reader.Points.Survey;

    private bool IsListed => Name!.Extension == ".vpc" && Name.IsPlain;

    private bool IsFolder => Name!.IsPlain && PointFileWriter.FormatOf(Name.FullPath) is null && !IsListed
        && (Name.Extension.Length == 0 || Directory.Exists(Name.FullPath));

    /// <summary>The name of the point files themselves.</summary>
    private OutputName Template
    {
        get
        {
            bool squares = retiling is not null && Job.Run.Arguments.Find(Common.ChunkSize) > 0;
            string member = squares ? "{XLEFT}_{YBOTTOM}.laz" : $"{OutputName.FileMark}.laz";
            return IsListed ? Name!.Beside(member) : IsFolder ? Name!.Within(member) : Name!;
        }
    }

    public override IEnumerable<OutputFile> Plan(IReadOnlyList<OutputWriter> parts, Staging staging)
    {
        PointFormat format = PointFileWriter.FormatOf(Template.FullPath)
            ?? throw Name!.Refuse("a .las, .laz, .copc.laz, ept.json, .vpc or a folder");
        if (retiling is not null && Template.IsPlain)
        {
            throw Name!.Refuse("a folder, a .vpc, or a name with marks such as {XLEFT}_{YBOTTOM}.laz");
        }

        if (Order is not null && format is PointFormat.Copc or PointFormat.Ept)
        {
            throw Name!.Refuse("LAS or LAZ, since COPC and EPT have an order of their own");
        }

        if (Expansion is not null && Template.IsPerChunk)
        {
            throw Name!.Refuse("one file, or one for each input file");
        }

        Target[] targets = Template.IsPlain
            ? [new Target(
                Template.FullPath,
                [.. parts.Cast<PointOutputWriter>().Select(part => (part, part.WholeFiles()))],
                SharesBlocks: false)]
            : [.. parts.Cast<PointOutputWriter>().SelectMany(part => part.Targets())];
        var writer = new PointFileWriter(Job.Run, format, BlocksAtOnce(targets.Length));
        List<OutputFile> files = [.. targets.Select(target => Plan(target, writer))];
        return IsListed
            ? [.. files, new OutputFile(Name!.FullPath, path => WriteList(path, files, staging)) { IsIndex = true }]
            : files;
    }

    public override Box BoxOfTile(string path) =>
        new LasHeaderReader(new FileByteSource(path), []).Read().Bounds.ToBox();

    public override void Conclude(IReadOnlyList<OutputWriter> parts, int fileCount)
    {
        if (fileCount == 0)
        {
            throw Job.Inputs.NoPoints();
        }

        foreach (PointOutputWriter part in parts.Cast<PointOutputWriter>())
        {
            part.Reader.Conclude();
        }
    }

    /// <summary>A block is held about four times on its way, which counts when records have many attributes.</summary>
    private int BlocksAtOnce(int fileCount)
    {
        const long PointsInBlock = 50_000;
        int files = Math.Clamp(fileCount, 1, Job.Run.Threads);
        long bytes = 4 * PointsInBlock * Survey.Header.Layout.RecordLength * files;
        return Job.Run.Memory.CountThatFits(bytes, Math.Max(3, 4 * Job.Run.Threads / files));
    }

    private FilePart[] WholeFiles() => [.. Survey.Files.Select(file => new FilePart(file, Box.Everything))];

    private IEnumerable<Target> Targets()
    {
        OutputName template = Template;
        double buffer = Math.Max(retiling?.Buffer ?? 0, 0);
        Box CoreOf(SurveyFile file) => retiling?.CoreOf(file, Survey) ?? Box.Everything;
        double? chunkSize = Job.Run.Arguments.Find(Common.ChunkSize);
        if (retiling is not null && template.IsPerFile && chunkSize > 0)
        {
            throw Name!.Refuse("named by marks such as {XLEFT}_{YBOTTOM} when chunk_size is not 0");
        }

        // A point belongs to its own file, even where that overlaps another.
        IEnumerable<Tile> tiles = chunkSize == 0 || !template.IsPerChunk
            ? Survey.Files.Select(file => new Tile(file.Number + 1, file.Bounds.ToBox(), file))
            : TilesFor(template);
        foreach (Tile tile in tiles.Where(tile => buffer == 0 || !tile.IsMargin))
        {
            Box box = (tile.File?.Box ?? tile.Box).Expand(buffer);
            FilePart[] sources = tile.File is not null && buffer == 0
                ? [new FilePart(tile.File, CoreOf(tile.File))]
                : [.. Survey.FilesIn(box).Select(file => new FilePart(file, box.Intersect(CoreOf(file))))];
            if (sources.Length > 0)
            {
                yield return new Target(
                    template.For(tile), [(this, sources)], SharesBlocks: tile.File is null || buffer > 0);
            }
        }
    }

    private OutputFile Plan(Target target, PointFileWriter writer)
    {
        SurveyFile[] files = [.. target.Sources.SelectMany(source => source.Parts).Select(part => part.File)];
        SurveyFile[] filled = [.. files.Where(file => file.Header.PointCount > 0).DefaultIfEmpty(files[0])];

        // A header that cannot be written is refused now. It is made again, since offsets can follow from the passes.
        if (PatchOf(target, HeaderFor(target, filled, writer), writer) is not null
            && !target.Sources[0].Writer.Reader.Streams && !Job.Run.IsOnCluster)
        {
            Job.Inputs.Blocks.KeepDigestsOf(target.Sources[0].Writer.Survey);
        }

        TaskLog[] logs = [.. target.Sources.Select(source => source.Writer.Reader.NewLog())];
        return new OutputFile(target.Path, path =>
            Write(path, target, HeaderFor(target, filled, writer), writer, logs) > 0 || files.All(
                file => file.Header.PointCount == 0))
        {
            Logs = logs,
            Key = () => ResumeKey.Of([
                .. target.Sources.Select(source => source.Writer.Job.State.PassesKey.Hash),
                .. files.Select(file => file.Stamp)]),
        };
    }

    private LasHeader HeaderFor(Target target, SurveyFile[] files, PointFileWriter writer)
    {
        // New tiles all get the survey's header, so that they are alike whichever files they draw on.
        LasHeader stored = target.SharesBlocks ? Survey.Header : MergedHeader.Of(files);
        PointStage points = target.Sources[0].Writer.Reader.Points;
        LasHeader header = writer.Adapt(Expansion?.HeaderFor(stored, files) ?? points.HeaderFor(stored));
        bool isCopy = files.Length == 1 && !target.SharesBlocks && Reader.IsUnchanged;
        return OutputHeader.Complete(header, points, files, Job.Run, isCopy);
    }

    private long Write(string path, Target target, LasHeader header, PointFileWriter writer, TaskLog[] logs)
    {
        Job.Inputs.Memory.BeforeReadingPoints(target.SharesBlocks ? Survey.PointsWorthCaching : 0);
        void Advance(PointBlock block) => Job.Run.Progress.Advance(HeavyWork * block.PointCount);
        if (PatchOf(target, header, writer)?.TryWrite(path, writer.BlocksAtOnce, logs[0], Advance) == true)
        {
            return target.Sources[0].Parts[0].File.Header.PointCount;
        }

        IEnumerable<PointColumns> Read(int index, FilePart[] parts, LasHeader under) => target.Sources[index].Writer
            .Reader.Read(parts, under, writer.BlocksAtOnce, target.SharesBlocks, logs[index], Advance);

        IEnumerable<PointColumns> batches = target.Sources.SelectMany((source, index) => Expansion is null
            ? Read(index, source.Parts, header)
            : source.Parts.SelectMany(part =>
                Expansion.Expand(part.File, Read(index, [part], part.File.Header), header)));
        return writer.Write(path, header, Order is null ? batches : Sort(batches, header, Order));
    }

    /// <summary>Every thread may be sorting a file.</summary>
    private IEnumerable<PointColumns> Sort(IEnumerable<PointColumns> batches, LasHeader header, RecordOrder order)
    {
        const int BytesBesideRecord = 32;
        int bytesEach = 2 * (header.Layout.RecordLength + BytesBesideRecord);
        long fitting = Job.Run.Memory.ForChunks / Job.Run.Threads / bytesEach;
        return new RecordSorter(header, order, Job.Run.Work.Scratch, (int)Math.Clamp(fitting, 1, 1_000_000))
            .Sort(batches, Job.Run.Cancellation);
    }

    private PatchedFile? PatchOf(Target target, LasHeader header, PointFileWriter writer) =>
        writer.Format == PointFormat.Laz && Expansion is null && Order is null
        && target.Sources is [(var owner, [var part])] && part.Box == Box.Everything
            ? PatchedFile.TryCreate(owner.Job, owner.Reader, part.File, header)
            : null;

    private bool WriteList(string path, List<OutputFile> files, Staging staging)
    {
        (string Path, LasHeader Header)[] written = [.. files.Where(file => staging.Find(file.Path) is not null)
            .Select(file => (file.Path, new LasHeaderReader(new FileByteSource(staging.Find(file.Path)!), []).Read()))];
        using FileStream stream = File.Create(path);
        VirtualTiles.Write(
            stream,
            Name!.FullPath,
            written,
            written.Length == 0 ? null : SurveyCrs.Interpret(new DeclaredCrs(written[0].Header)).System);
        return true;
    }

    /// <summary>One file to write, and where its points come from.</summary>
    private sealed record Target(
        string Path, (PointOutputWriter Writer, FilePart[] Parts)[] Sources, bool SharesBlocks);
}
