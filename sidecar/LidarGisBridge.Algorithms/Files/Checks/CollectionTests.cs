using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Algorithms.Files.Checks;

/// <summary>The tests of files together, from their headers.</summary>
internal sealed class CollectionTests(IReadOnlyList<InspectedFile> all)
{
    private readonly InspectedFile[] files = [.. all.Where(file => file.Content?.Header.PointCount > 0)];

    public Finding?[] Run() =>
    [
        IfDiffering(50, "LAS version", file => file.Header.Version),
        IfDiffering(51, "scale", file => (file.Header.X.Scale, file.Header.Y.Scale, file.Header.Z.Scale)),
        IfDiffering(52, "offset", file => (file.Header.X.Offset, file.Header.Y.Offset, file.Header.Z.Offset)),
        IfDiffering(53, "point format", file => file.Header.Layout.Format),
        IfDiffering(54, "number of header records", file => file.Header.WithoutStorageRecords().Records.Count),
        IfDiffering(55, "coordinate system", NumberSystems()),
        IfSome(56, "have an unusual scale", file =>
            file.Content is null
                ? file.Error!.HeaderField == HeaderOffsets.Scales
                : HeaderTests.HasOddScale(file.Content.Header)),
        IfSome(57, "have a point format that does not exist", file => file.Error?.HeaderField == HeaderOffsets.Format),
        IfSome(58, "have points below 0", file =>
            file.Content?.Header is { PointCount: > 0, Bounds.MinZ: < 0 }, isCounted: true),
        FindOverlap(),
        IfSome(60, "have no spatial index; write_lax makes one", file =>
            file.Content is { Header.PointCount: > 0, Dataset.BlockBounds: null }),
        files.Length == 0
            ? null
            : Finding.OfHeights(61, files.Average(file => Math.Abs(file.Content!.Header.Bounds.MinZ)), 2),
    ];

    private static string Names(IEnumerable<InspectedFile> some) =>
        Spelling.List([.. some.Select(file => Locations.FileNameOf(file.Location))]);

    /// <summary>The finding is about the files that differ from the most.</summary>
    private Finding? IfDiffering<T>(int code, string property, Func<CatalogFile, T> valueOf)
    {
        InspectedFile[] others =
            [.. files.GroupBy(file => valueOf(file.Content!))
                .OrderByDescending(alike => alike.Count())
                .Skip(1)
                .SelectMany(alike => alike)];
        return others.Length == 0
            ? null
            : new Finding(code, $"The {property} of {Names(others)} differs from that of the others.")
            {
                Files = others,
            };
    }

    private Finding? IfSome(int code, string fault, Func<InspectedFile, bool> hasIt, bool isCounted = false) =>
        all.Where(hasIt).ToArray() is [_, ..] some
            ? new Finding(code, $"Some files ({Names(some)}) {fault}.", isCounted ? some.Length : null) { Files = some }
            : null;

    /// <summary>Gives two spellings of one system the same number, and -1 to a file without.</summary>
    private Func<CatalogFile, int> NumberSystems()
    {
        Dictionary<string, CoordinateSystem?> systems = files.Select(file => file.Content!.Crs)
            .DistinctBy(crs => crs.Spelling)
            .ToDictionary(crs => crs.Spelling, crs => SurveyCrs.Interpret(crs).System);
        List<CoordinateSystem> known = [.. systems.Values.OfType<CoordinateSystem>()];
        return file => systems[file.Crs.Spelling] is { } own
            ? known.FindIndex(other => own.HasSameAxes(other) && own.Heights.HasSameDatum(other.Heights))
            : -1;
    }

    private Finding? FindOverlap()
    {
        static Box BoxOf(InspectedFile file) => file.Box.IsEmpty ? Box.Empty : file.Content!.Header.Bounds.ToBox();
        double union = Box.AreaOfUnion([.. files.Select(BoxOf)]);
        var index = new BoxIndex<InspectedFile>(files, BoxOf);
        return files.Sum(file => BoxOf(file).Area) - union > 1e-7 * union
            ? IfSome(59, "overlap others", file => file.Content is not null
                && index.Query(BoxOf(file)).Count(other => BoxOf(other).Intersect(BoxOf(file)).Area > 0) > 1)
            : null;
    }
}
