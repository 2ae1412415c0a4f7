using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>
/// A point file for each region. The survey is read once, and each block's points are set aside in the work folder by
/// region, so no block is decoded twice and only a few files are open, however many regions there are.
/// </summary>
internal sealed class RegionOutputWriter(OutputRequest request, Regions regions) : OutputWriter(request)
{
    private ILookup<long, PartialResult>? savedByRegion;

    public override double Weight => Job.Weight;

    public override string Location => Name!.PatternWith(MarksOf(regions));

    private RecordReader Reader => Records!;

    /// <summary>Whether a name asks for a file for each region.</summary>
    public static bool AreNamedBy(OutputName name, Regions regions)
    {
        name.RequireKnownMarks([OutputName.FileMark, .. MarksOf(regions)]);
        return name.IsPerChunk || name.PatternWith(MarksOf(regions)) != name.Pattern;
    }

    public override IEnumerable<OutputFile> Plan(IReadOnlyList<OutputWriter> parts, Staging staging)
    {
        if (parts.Count > 1 || Name!.IsPerFile)
        {
            throw Name!.Refuse("named either by region or by input file, without independent_files");
        }

        PointFormat format =
            PointFileWriter.FormatOf(Name.FullPath) ?? throw Name.Refuse("a .las, .laz, .copc.laz or ept.json");
        var writer = new PointFileWriter(Job.Run, format, blocksAtOnce: 3);
        PointStage points = Reader.Points;
        LasHeader header = OutputHeader.Complete(writer.Adapt(points.Header), points, points.Survey.Files, Job.Run);
        Gather = () => SetAside(header);
        return [.. regions.Boxes.Select(region => new OutputFile(
            PathOf(region.Key, region.Value),
            path => savedByRegion!.Contains(region.Key) && writer.Write(path, header, Load(region.Key, header)) > 0))];
    }

    public override void Conclude(IReadOnlyList<OutputWriter> parts, int fileCount)
    {
        if (fileCount == 0)
        {
            throw Job.Inputs.NoPoints();
        }

        Reader.Conclude();
    }

    private static IEnumerable<string> MarksOf(Regions regions) => regions.Fields.Select(field => $"{{{field.Name}}}");

    private string PathOf(int region, Box box) => Name!.For(
        new Tile(region + 1, box),
        MarksOf(regions)
            .Zip(
                regions.Fields.Zip(regions.Rows[region].Values, (field, value) => field.SpellingOf(value) ?? value),
                (mark, value) => (mark, $"{value}"))
            .DistinctBy(field => field.mark)
            .ToDictionary());

    private void SetAside(LasHeader header)
    {
        using var saved = new PartialResultWriter(Job.Run.Work.NewScratchFile());
        IEnumerable<FilePart> files = Reader.Points.Survey.Files.Select(file => new FilePart(file, Box.Everything));
        void Advance(PointBlock block) => Job.Run.Progress.Advance(block.PointCount);
        foreach (PointColumns batch in Reader.Read(
            files, header, 4 * Job.Run.Threads, sharesBlocks: false, Reader.NewLog(), Advance))
        {
            using var points = new PointSet(batch.View(PointFields.XY), Lattice.Of(header));
            using var members = new Membership(batch.Count);
            regions.Assign(points, members);
            int first = 0;
            foreach ((SortKey region, int count) in members.Finish())
            {
                using var inside = new PointColumns(count, batch.Fields, batch.ExtraByteCount);
                inside.Gather(batch, members.Positions.Slice(first, count), 0, batch.Fields);
                saved.Write(Box.Empty, region.Major, count, output => Save(inside, header, output));
                first += count;
            }
        }

        savedByRegion = saved.Results.ToLookup(result => result.Key);
    }

    private static void Save(PointColumns points, LasHeader header, BinaryWriter output)
    {
        foreach (PointFields field in PointColumns.Each(header.Layout.Fields))
        {
            output.Write(points.Bytes(field));
        }
    }

    private IEnumerable<PointColumns> Load(int region, LasHeader header)
    {
        foreach (PartialResult result in savedByRegion![region])
        {
            using var points = new PointColumns(result.Count, header.Layout.Fields, header.Layout.ExtraByteCount);
            yield return result.Read(input =>
            {
                PointColumns.Each(points.Fields).ToList().ForEach(field => input.ReadExactly(points.Bytes(field)));
                return points;
            });
        }
    }
}
