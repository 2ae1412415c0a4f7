using LidarGisBridge.Algorithms.Files.Checks;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Las;
using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.Union;

namespace LidarGisBridge.Algorithms.Files;

internal sealed class LasCheck : Algorithm
{
    private static readonly FlagParameter Deep = new("deep", "Read the points")
    {
        Help = "Also test the points of each file of a collection. A single file always gets that.",
    };

    private static readonly OutputParameter Output = new("output", "Findings", ParameterKind.LayerOutput)
    {
        Help = "A .gpkg, in which findings have the outlines of their tiles, or a .csv. Without it they are shown.",
        Style = "page",
    };

    private static readonly Field[] Fields =
    [
        new("file", FieldType.Text), new("code", FieldType.Integer), new("level", FieldType.Text),
        new("count", FieldType.Integer), new("message", FieldType.Text),
    ];

    public override Declaration Declaration { get; } = new("las_check", "Check point clouds", Groups.Files)
    {
        Help = """
            Looks for what is wrong or unusual in a delivery, before a long run does. It finds damaged files, wrong
            headers, duplicates, unpopulated fields, tiles without ground or index, and tiles that differ or overlap.

            Each finding has a code, which the manual lists. Findings do not make the run fail, not even an unreadable
            file.
            """,
        Example = "--input delivery --deep --output findings.gpkg",
        Tags = ["validate", "quality", "QA", "QC", "lasvalidate", "inspect"],
        CannotBeStep = true,
        InspectsFiles = true,
        Parameters = [Deep, Output],
    };

    public override void Build(Step step)
    {
        bool hasOutlines = step.Has(Output) && !TableFile.IsCsv(step.Get(Output));
        step.UseCrs(hasOutlines || step.HasAreaOfInterest ? SystemOf(step) : null);
        InspectedFile[] files = FilesOf(step);
        Feature Describe(Finding finding, InspectedFile? file) => Feature.Of(
            hasOutlines ? OutlineOf(file is null ? finding.Files ?? files : [file]) : [],
            file?.Location,
            (long)finding.Code,
            finding.Level,
            finding.Count,
            finding.Message);
        IEnumerable<Feature> Rows() => InOrder(files.Length > 1 ? new CollectionTests(files).Run() : [])
            .Select(finding => Describe(finding, null))
            .Concat(step.Reader.Inspect(files, file => Check(step, file, isDeep: files.Length == 1 || step.Get(Deep)))
                .SelectMany((findings, index) => InOrder(findings).Select(finding => Describe(finding, files[index]))));
        step.Outputs.WriteTable(
            Output, new FeatureSchema(hasOutlines ? GeometryKind.MultiPolygon : GeometryKind.None, Fields), Rows);
    }

    private static CoordinateSystem? SystemOf(Step step) =>
        step.InspectedFiles.Select(file => file.Content?.Crs)
            .OfType<DeclaredCrs>()
            .Select(crs => SurveyCrs.Interpret(crs).System)
            .FirstOrDefault(system => system is not null)
        ?? (step.CommonArguments.Find(Common.InputCrs) is { } text ? CrsText.Parse(Common.InputCrs, text) : null);

    /// <summary>Those that touch the area of interest, or whose place is not known.</summary>
    private static InspectedFile[] FilesOf(Step step)
    {
        if (step.CommonArguments.Has(Common.Filter))
        {
            throw new UsageException("las_check tests files as they are stored; leave filter out.");
        }

        InspectedFile[] files =
            [.. step.InspectedFiles.Where(file => file.Box.IsEmpty || step.Area.Intersects(file.Box))];
        return files.Length > 0 ? files : throw step.NoPoints();
    }

    private static IEnumerable<Finding> InOrder(Finding?[] results) =>
        results.OfType<Finding>().OrderBy(finding => finding.Code);

    private static byte[] OutlineOf(IEnumerable<InspectedFile> files)
    {
        Polygon[] boxes =
            [.. files.Where(file => !file.Box.IsEmpty).Select(file => Shapes.PolygonOf(file.Box.Corners))];
        return boxes.Length == 0 ? [] : new MultiPolygon([.. Shapes.PolygonsOf(UnaryUnionOp.Union(boxes))]).ToWkb();
    }

    private static Finding?[] Check(Step step, InspectedFile file, bool isDeep)
    {
        try
        {
            return file.Content switch
            {
                null => [.. HeaderTests.OfUnreadable(file.Error!)],
                _ when !isDeep => [],
                { Header.PointCount: 0 } => [new Finding(20, "There are no points.")],
                var content => [.. HeaderTests.Of(content), .. CheckPoints(step, file, content.Header)],
            };
        }
        catch (PointCloudException error)
        {
            return [.. HeaderTests.Of(file.Content!), .. HeaderTests.OfUnreadable(error)];
        }
    }

    private static Finding?[] CheckPoints(Step step, InspectedFile file, LasHeader header)
    {
        const PointFields Unused = PointFields.ExtraBytes | PointFields.WavePacket | PointFields.Intensity;
        long room = step.Runtime.Memory.ForChunks / step.Runtime.Threads;
        int partCount = (int)(header.PointCount * RepeatTests.BytesPerPoint / Math.Min(room, 1 << 30)) + 1;
        var counting = new PointTests(header);
        var repeats = new RepeatTests(partCount);
        var occupancy = new Occupancy(header);
        for (int part = 0; part < partCount; part++)
        {
            step.Reader.ReadInOrder(file, PointFields.Stored & ~Unused, block =>
            {
                repeats.Add(block, part);
                if (part == 0)
                {
                    using var points = new PointSet(block.View(block.Fields), Lattice.Of(header));
                    counting.Add(points);
                    occupancy.Add(block);
                }
            });
            repeats.FinishPart();
        }

        long held = (file.Content!.Dataset as LasDataset)?.Reader.PointsHeld ?? header.PointCount;
        long strays = occupancy.Divide(Box.Everything).Where(part => part.IsStray).Sum(part => part.PointCount);
        return
        [
            .. counting.Findings(),
            .. repeats.Findings(),
            held == header.PointCount ? null : HeaderTests.WrongCount(held),
            strays == 0 ? null : new Finding(32, "Some stray points lie far from all others.", strays),
        ];
    }
}
