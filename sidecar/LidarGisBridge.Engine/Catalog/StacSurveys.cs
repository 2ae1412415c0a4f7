using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Sources;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>
/// Finds the tiles of a call's STAC catalogs and APIs. With an area of interest those are the tiles near it, as the
/// catalogs alone tell.
/// </summary>
/// <param name="crsOfTile">It opens a tile, and is called only if neither the area nor the items state a system.
/// </param>
internal sealed class StacSurveys(RunContext run, Func<string, CoordinateSystem?> crsOfTile)
{
    /// <summary>APIs may refuse to give more items in a page.</summary>
    private const int PageSize = 100;

    private readonly Dictionary<string, StacReader?> readers = [];

    /// <summary>How far around the area of interest tiles are wanted, in metres.</summary>
    public double Margin { get; set; }

    /// <summary>Whether a wider margin could bring more tiles.</summary>
    public bool MayLeaveOutTiles => run.HasAreaOfInterest && readers.Values.Any(reader => reader is not null);

    /// <summary>Returns null unless the location holds STAC.</summary>
    public List<string>? TryList(string location)
    {
        if (!readers.TryGetValue(location, out StacReader? reader))
        {
            readers[location] = reader = StacReader.TryOpen(location, run.Cancellation);
        }

        if (reader is null)
        {
            return null;
        }

        Vicinity? near = run.HasAreaOfInterest
            ? new Vicinity(run.GetOrAdd((typeof(Vicinity), location), () => AreaInDegrees(reader)), Margin)
            : null;
        (StacDocument Document, StacItem Item)[] items = [.. DocumentsOf(reader, near)
            .SelectMany(document => document.Items.Select(item => (document, item)))
            .Where(found => near?.Touches(found.item.Outline) != false)];
        List<string> tiles = [.. items
            .Where(found => found.Item.Reference is not null)
            .Select(found => reader.Resolve(found.Document, found.Item.Reference!))];
        if (tiles.Count > 0 && tiles.Count < items.Length)
        {
            run.Warn($"Some items of {location} have no point cloud, so are left out.");
        }

        return tiles.Count > 0 ? tiles : throw new JobException(near is null
            ? $"{location} lists no point cloud; choose another catalog or collection."
            : $"{location} lists no point cloud in the area; check the area's place and coordinate system.");
    }

    /// <summary>Goes through the catalog level by level, without the collections that lie elsewhere.</summary>
    private static IEnumerable<StacDocument> DocumentsOf(StacReader reader, Vicinity? near)
    {
        StacDocument root = reader.Root;
        bool isPaged = Locations.IsWeb(root.Location) && root.Links.Contains("next") && root.Items.Length > 0;
        List<string> level = [isPaged && near is not null ? Narrow(root.Location, near) : root.Location];
        HashSet<string> seen = [.. level];
        while (level.Count > 0)
        {
            StacDocument[] documents = [.. reader.Read(level).Where(each => near?.Touches(each.Outline) != false)];
            foreach (StacDocument document in documents)
            {
                yield return document;
            }

            level = [.. documents.SelectMany(document => LinksOf(reader, document, near)).Where(seen.Add)];
        }
    }

    /// <summary>An API is asked for its items, and a static catalog leads to each. An item's own links lead back up.
    /// </summary>
    private static IEnumerable<string> LinksOf(StacReader reader, StacDocument document, Vicinity? near)
    {
        IEnumerable<string> Follow(params string[] relations) => relations
            .SelectMany(relation => document.Links[relation])
            .Select(reference => reader.Resolve(document, reference));

        return document.Items.Length > 0 ? Follow("next")
            : Follow("items", "search").FirstOrDefault(Locations.IsWeb) is { } search ? [Narrow(search, near)]
            : Follow("child", "item", "next");
    }

    private static string Narrow(string search, Vicinity? near)
    {
        string With(string address, string name, string? value) =>
            value is null || address.Split('?', '&').Any(part => part.StartsWith($"{name}=", StringComparison.Ordinal))
                ? address
                : $"{address}{(address.Contains('?', StringComparison.Ordinal) ? '&' : '?')}{name}={value}";
        return With(With(search, "bbox", near?.BoxText), "limit", $"{PageSize}");
    }

    /// <summary>Goes straight down, so that a large catalog is not read for one item.</summary>
    private static (StacDocument, StacItem)? FirstTile(
        StacReader reader, StacDocument document, HashSet<string> seen) =>
        document.Items.FirstOrDefault(item => item.Reference is not null) is { } item
            ? (document, item)
            : LinksOf(reader, document, null).Where(seen.Add).Take(PageSize)
                .Select(link => seen.Count > PageSize ? null : FirstTile(reader, reader.Read(link), seen))
                .FirstOrDefault(found => found is not null);

    private Shape AreaInDegrees(StacReader reader) =>
        AreaOfInterest.InDegrees(run.Arguments, () => CrsOfData(reader) ?? throw new JobException(
            $"{reader.Root.Location} states no coordinate system in which to read the area; give the area or the "
            + "extent one, or set input_crs."));

    private CoordinateSystem? CrsOfData(StacReader reader)
    {
        string? working = run.Arguments.Find(Common.WorkingCrs);
        if (working is not null && !WorkingCrs.AsksForUtm(working))
        {
            return CrsText.Parse(Common.WorkingCrs, working);
        }

        if (FirstTile(reader, reader.Root, []) is not var (document, item))
        {
            return null;
        }

        if (working is not null)
        {
            return item.Outline is [var corner, ..] ? new EarthPlace(corner.X, corner.Y).UtmZone : null;
        }

        return (item.Crs is null ? null : CoordinateSystem.Parse(item.Crs))
            ?? crsOfTile(reader.Resolve(document, item.Reference!))
            ?? (run.Arguments.Find(Common.InputCrs) is { } text ? CrsText.Parse(Common.InputCrs, text) : null);
    }
}
