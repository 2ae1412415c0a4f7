using System.IO.Enumeration;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Sources;
using LidarGisBridge.PointClouds.Sources.Remote;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>Turns what a user gives as input into the locations of point clouds: each once, in ordinal order.</summary>
internal sealed class InputResolver(bool recursive, StacSurveys stac, CancellationToken cancellation)
{
    /// <summary>The field of a tile index that holds the location.</summary>
    public const string IndexField = "path";

    private const string EptName = "ept.json";
    private static readonly string[] LayerExtensions = [".gpkg", ".shp", ".geojson", ".fgb", ".sqlite"];
    private static readonly string[] TableExtensions = [".csv", ".tsv", ".txt", ".xlsx", ".ods"];
    private static readonly string[] RasterExtensions = [".tif", ".tiff", ".vrt", ".asc", ".img", ".sdat"];
    private static readonly string[] CloudExtensions = [".las", ".laz", ".json", ".vpc", ".vpz", ".zip", ".gz"];
    private static readonly string[] UnreadExtensions = [".zip", ".7z", ".rar", ".tar", ".tgz", ".bz2", ".xz", ".zlas"];

    /// <summary>The size of each tile that was found in an archive.</summary>
    private readonly Dictionary<string, long> zipped = [];

    /// <summary>The lists, indexes and archives that were read, which no output may replace either.</summary>
    public List<string> Lists { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>GDAL is asked only about unusual names, since loading it takes time.</summary>
    public static bool IsRaster(string input) => HasExtension(input, RasterExtensions)
        || (!IsCloudFile(input) && !Locations.IsRemote(input) && !Directory.Exists(input)
            && RasterReader.Recognizes(input));

    /// <summary>Whether it is a layer or a table, other than a tile index.</summary>
    public static bool IsLayer(string input)
    {
        string path = VectorReader.Split(input).Path;
        if (!HasExtension(path, LayerExtensions) || !File.Exists(path))
        {
            return HasExtension(path, TableExtensions);
        }

        using var layer = new VectorReader(input);
        return !layer.Fields.Any(field => field.Name.Equals(IndexField, StringComparison.OrdinalIgnoreCase));
    }

    public List<string> Resolve(IEnumerable<string> inputs) =>
        WithoutPackedCopies([.. inputs.Select(Locations.WithoutSecrets).SelectMany(Resolve)
            .Order(StringComparer.Ordinal)
            .DistinctBy(Paths.Identity)]);

    private static bool IsCloudFile(string location) =>
        HasExtension(location, CloudExtensions) || TextDataset.HasItsExtension(location);

    private static bool IsTile(string path) =>
        HasExtension(HasExtension(path, ".gz") ? Path.ChangeExtension(path, null) : path, ".las", ".laz");

    private static bool HasExtension(string location, params string[] extensions) =>
        extensions.Contains(Path.GetExtension(Locations.FileNameOf(location)), StringComparer.OrdinalIgnoreCase);

    /// <summary>macOS leaves ._ files beside those that it copies.</summary>
    private static bool IsHidden(string path) => Path.GetFileName(path).StartsWith('.');

    private static IEnumerable<string> Entries(string folder)
    {
        try
        {
            return Directory.Exists(folder)
                ? [.. Directory.EnumerateFileSystemEntries(folder).Where(path => !IsHidden(path))]
                : [];
        }
        catch (UnauthorizedAccessException error)
        {
            throw new JobException($"{folder} may not be read; check its permissions.", error);
        }
    }

    /// <summary>QGIS indexes a tile by saving a COPC copy beside it, which must not count as more points.</summary>
    private static IEnumerable<string> WithoutCopies(IEnumerable<string> files) => files
        .GroupBy(file => Path.Join(Path.GetDirectoryName(file), Locations.StemOf(file)))
        .SelectMany(group => group.Count() == 1
            ? group
            : group.Where(file => !file.EndsWith(".copc.laz", StringComparison.OrdinalIgnoreCase)));

    /// <summary>Any part of the path may hold * and ?. Brackets are ordinary characters.</summary>
    private static IEnumerable<string> Match(string pattern)
    {
        if (Path.Exists(pattern) || Path.GetDirectoryName(pattern) is not { } parent)
        {
            return [pattern];
        }

        string name = Path.GetFileName(pattern);
        return Match(parent).SelectMany(Entries)
            .Where(entry => FileSystemName.MatchesSimpleExpression(name, Path.GetFileName(entry)));
    }

    private static List<string> ReadIndex(string source)
    {
        using var layer = new VectorReader(source);
        int field =
            layer.Fields.ToList().FindIndex(field => field.Name.Equals(IndexField, StringComparison.OrdinalIgnoreCase));
        return field >= 0
            ? [.. layer.Read().Select(row => row.Values[field]).OfType<string>()
                .Select(reference => Locations.Find(VectorReader.Split(source).Path, reference))]
            : throw new JobException(
                $"{source} has no field '{IndexField}', so is no tile index; make one with catalog_index.");
    }

    /// <summary>
    /// A gzipped tile is the file of its name beside it. A zipped one is any tile of its name and size, since archives
    /// are unpacked into all sorts of folders.
    /// </summary>
    private List<string> WithoutPackedCopies(List<string> locations)
    {
        HashSet<string> all = [.. locations];
        HashSet<(string Name, long Length)> seen = [.. locations
            .Where(location => zipped.Count > 0 && File.Exists(location))
            .Select(path => (Path.GetFileName(path), new FileByteSource(path).Length))];
        Dictionary<(string, long), string?> firstArchives = [];
        bool IsZippedCopy(string location, (string, long) tile) => seen.Contains(tile)
            || (!firstArchives.TryAdd(tile, PackedTiles.ArchiveOf(location))
                && firstArchives[tile] != PackedTiles.ArchiveOf(location));

        return [.. locations.Where(location =>
            !(HasExtension(location, ".gz") && all.Contains(Path.ChangeExtension(location, null)))
            && !(zipped.TryGetValue(location, out long length)
                && IsZippedCopy(location, (Path.GetFileName(location), length))))];
    }

    /// <summary>Returns the tiles among some files, with those in archives.</summary>
    private List<string> TilesAmong(IReadOnlyCollection<string> files, bool opensArchives = true)
    {
        bool IsOpened(string file) => opensArchives && PackedTiles.IsArchive(file);
        Warnings.AddRange(files
            .Where(file => !IsOpened(file) && (HasExtension(file, UnreadExtensions)
                || file.EndsWith(".tar.gz", StringComparison.OrdinalIgnoreCase)))
            .Select(file => $"{file} is packed in a way that cannot be read, so is left out; unpack any tiles in it."));
        return [.. WithoutCopies(files.Where(IsTile)), .. files.Where(IsOpened).SelectMany(InArchive)];
    }

    private List<string> InArchive(string archive)
    {
        Lists.Add(archive);
        if (PackedTiles.List(archive) is not { } entries)
        {
            // Opening it reports that it is damaged, or notes that under on_error.
            return [archive];
        }

        entries.RemoveAll(entry => IsHidden(entry.Location));
        entries.ForEach(entry => zipped[entry.Location] = entry.Length);
        return TilesAmong([.. entries.Select(entry => entry.Location)], opensArchives: false);
    }

    private List<string> Resolve(string input)
    {
        string path = VectorReader.Split(input).Path;
        bool isInBucket = S3Address.IsOne(input) && (!IsCloudFile(input) || input.IndexOfAny(['*', '?']) >= 0);
        List<string> found = isInBucket ? InBucket(input)
            : Locations.IsRemote(input) || File.Exists(path)
                ? ResolveFile(Locations.IsRemote(input) ? input : Path.GetFullPath(input))
            : Directory.Exists(input) ? [.. InFolder(Path.GetFullPath(input))] : ResolvePattern(input);
        string advice = Warnings.Count > 0 ? "unpack its archives, which are of a kind that cannot be read"
            : recursive || !(isInBucket || Directory.Exists(input)) ? "check the path"
            : "check the path, or set recursive";
        return found.Count > 0 ? found : throw new JobException($"{input} holds no LAS or LAZ file; {advice}.");
    }

    private List<string> ResolveFile(string location)
    {
        string path = VectorReader.Split(location).Path;
        if (HasExtension(path, ".vpc", ".vpz"))
        {
            Lists.Add(path);
            return VirtualPointCloud.ReadLocations(Locations.Open(path, cancellation));
        }

        if (HasExtension(path, LayerExtensions) && !Locations.IsRemote(path))
        {
            Lists.Add(path);
            return ReadIndex(location);
        }

        if (stac.TryList(location) is { } tiles)
        {
            Lists.Add(path);
            return tiles;
        }

        return PackedTiles.IsArchive(path) && !Locations.IsRemote(path) ? InArchive(path) : [location];
    }

    private List<string> ResolvePattern(string pattern)
    {
        if (pattern.IndexOfAny(['*', '?']) < 0)
        {
            // Opening it reports that it is missing, or notes that under on_error.
            return [Path.GetFullPath(pattern)];
        }

        string[] matches = [.. Match(Path.GetFullPath(pattern).TrimEnd(Path.DirectorySeparatorChar))];
        return
        [
            .. TilesAmong(Array.FindAll(matches, File.Exists)),
            .. matches.Where(match => TextDataset.HasItsExtension(pattern) && File.Exists(match)),
            .. matches.Where(match => Path.GetFileName(match) == EptName && File.Exists(match)),
            .. matches.Where(Directory.Exists).SelectMany(InFolder),
        ];
    }

    /// <summary>A prefix is read as a folder is. Only the last part of a key may be a pattern.</summary>
    private List<string> InBucket(string input)
    {
        string name = input[(input.LastIndexOf('/') + 1)..];
        string pattern = name.IndexOfAny(['*', '?']) >= 0 ? name : "";
        (List<string> files, List<string> folders) =
            S3Bucket.List(S3Address.Parse($"{input[..^pattern.Length].TrimEnd('/')}/"), cancellation);
        bool IsWanted(string entry) => Path.GetFileName(entry.TrimEnd('/')) is [not '.', ..] entryName
            && (pattern.Length == 0 || FileSystemName.MatchesSimpleExpression(pattern, entryName));

        files = files.FindAll(IsWanted);
        return files.Find(file => Path.GetFileName(file) == EptName) is { } ept
            ? [ept]
            : [
                .. TextDataset.HasItsExtension(pattern) ? files : TilesAmong(files, opensArchives: false),
                .. folders.Where(folder => (recursive || pattern.Length > 0) && IsWanted(folder)).SelectMany(InBucket),
            ];
    }

    private IEnumerable<string> InFolder(string folder)
    {
        cancellation.ThrowIfCancellationRequested();
        if (File.Exists(Path.Join(folder, EptName)))
        {
            return [Path.Join(folder, EptName)];
        }

        string[] entries = [.. Entries(folder)];
        List<string> files = TilesAmong(Array.FindAll(entries, entry => !Directory.Exists(entry)));

        // Not through links, which can form loops; nor into an unfinished run or the EPT copy that QGIS makes of a
        // tile.
        IEnumerable<string> subfolders = entries.Where(entry => recursive
            && new DirectoryInfo(entry) is { Exists: true, LinkTarget: null }
            && !WorkFolder.IsOne(entry)
            && !(Path.GetFileName(entry).StartsWith("ept_", StringComparison.Ordinal)
                && File.Exists(Path.Join(entry, EptName))));
        return [.. files, .. subfolders.SelectMany(InFolder)];
    }
}
