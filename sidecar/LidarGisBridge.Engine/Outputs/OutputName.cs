using System.Text.RegularExpressions;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>An output's path, which may be a template for one file per input file or per chunk.</summary>
internal sealed partial class OutputName
{
    public const string FileMark = "{ORIGINALFILENAME}";

    private static readonly Dictionary<string, Func<Tile, double>> ChunkMarks = new()
    {
        ["{ID}"] = tile => tile.Id,
        ["{XLEFT}"] = tile => tile.Box.MinX,
        ["{XRIGHT}"] = tile => tile.Box.MaxX,
        ["{YBOTTOM}"] = tile => tile.Box.MinY,
        ["{YTOP}"] = tile => tile.Box.MaxY,
        ["{XCENTER}"] = tile => tile.Box.Center.X,
        ["{YCENTER}"] = tile => tile.Box.Center.Y,
    };

    private readonly bool isTemplate;

    public OutputName(OutputParameter parameter, string path)
        : this(parameter.Name, path, isTemplate: true)
    {
        if (Locations.IsRemote(path))
        {
            throw parameter.Refuse(path, "a path on this machine");
        }

        if (OperatingSystem.IsWindows() && DeviceName().IsMatch(Path.GetFileName(path)))
        {
            throw parameter.Refuse(path, "a name that Windows does not keep for a device");
        }

        if (!parameter.TakesFields)
        {
            RequireKnownMarks([FileMark]);
        }
    }

    private OutputName(string parameter, string path, bool isTemplate)
    {
        Parameter = parameter;
        FullPath = Path.GetFullPath(path);
        this.isTemplate = isTemplate;
    }

    public string Parameter { get; }

    public string FullPath { get; }

    /// <summary>The extension in lower case, with its dot.</summary>
    public string Extension => Path.GetExtension(FullPath).ToLowerInvariant();

    public bool IsPerFile => isTemplate && FullPath.Contains(FileMark, StringComparison.Ordinal);

    public bool IsPerChunk =>
        isTemplate && ChunkMarks.Keys.Any(mark => FullPath.Contains(mark, StringComparison.Ordinal));

    public bool IsPlain => !IsPerFile && !IsPerChunk;

    /// <summary>Matches every file of a template, so that it can be the input of another call.</summary>
    public string Pattern => PatternWith([]);

    /// <summary>Returns a pattern like <see cref="Pattern"/>, in which further marks match anything too.</summary>
    public string PatternWith(IEnumerable<string> marks) =>
        Expand(mark => mark == FileMark || ChunkMarks.ContainsKey(mark) || marks.Contains(mark) ? "*" : null);

    /// <summary>Makes a name in which braces are ordinary characters.</summary>
    public static OutputName Exactly(string path) => new("", path, isTemplate: false);

    /// <summary>The path that a call's work folder and list of failures are named after.</summary>
    public static string AnchorOf(Declaration declaration, Arguments arguments)
    {
        return declaration.Parameters.OfType<OutputParameter>().FirstOrDefault(arguments.Has) is { } first
            ? AnchorOf(first, arguments.Get(first))
            : Path.Join(Path.GetTempPath(), $"lidarbridge-{Guid.NewGuid():N}");
    }

    /// <summary>The name in the nearest folder that has no marks in its own.</summary>
    public static string AnchorOf(OutputParameter output, string name)
    {
        string path = Path.TrimEndingDirectorySeparator(new OutputName(output, name).FullPath);
        string folder = Path.GetDirectoryName(path) ?? path;
        while (!new OutputName(output.Name, folder, isTemplate: true).IsPlain)
        {
            folder = Path.GetDirectoryName(folder)!;
        }

        return Path.Join(folder, Path.GetFileName(path));
    }

    /// <summary>Refuses marks in the file's name other than these and those of a chunk.</summary>
    public void RequireKnownMarks(IEnumerable<string> marks)
    {
        string[] known = [.. marks, .. ChunkMarks.Keys];
        IEnumerable<string> used = Marks().Matches(Path.GetFileName(FullPath)).Select(mark => mark.Value);
        if (used.Except(known).FirstOrDefault() is { } unknown)
        {
            throw new UsageException(
                $"{Parameter} has the unknown mark {unknown}; "
                + $"{Spelling.Suggest(unknown, known, $"use {string.Join(", ", known)}")}");
        }
    }

    /// <summary>Names the tiles of a .vpc or .vrt, which lie in a folder of the same name beside it.</summary>
    public OutputName Beside(string template) =>
        new(Parameter, Path.Join(Path.ChangeExtension(FullPath, null), template), isTemplate: true);

    public OutputName Within(string template) => new(Parameter, Path.Join(FullPath, template), isTemplate: true);

    /// <param name="fields">The text for further marks, which is made safe as part of a file's name.</param>
    public string For(Tile tile, IReadOnlyDictionary<string, string>? fields = null)
    {
        string path = Expand(mark => mark switch
        {
            FileMark => tile.File!.Stem,
            _ when ChunkMarks.TryGetValue(mark, out Func<Tile, double>? number) => $"{number(tile):0.######}",
            _ => fields?.GetValueOrDefault(mark) is { } text ? AsFileName(text) : null,
        });

        // The parts that the user typed stay as they are.
        char separator = Path.DirectorySeparatorChar;
        return string.Join(separator, path.Split(separator).Zip(
            FullPath.Split(separator), (part, typed) => part == typed ? part : DeviceName().Replace(part, "$&_")));
    }

    public UsageException Refuse(string expected) =>
        new($"{Parameter} must be {expected}, not '{Path.GetFileName(Path.TrimEndingDirectorySeparator(FullPath))}'.")
        {
            Parameter = Parameter,
        };

    [GeneratedRegex(@"\{[^\W\d][\w .]*\}")]
    private static partial Regex Marks();

    /// <summary>
    /// Matches what some system forbids in a name, and dots at the ends, by which a name could lead elsewhere.
    /// </summary>
    [GeneratedRegex(@"[\x00-\x1F/\\:*?""<>|]|^[. ]|[. ]$|^$")]
    private static partial Regex UnsafeInName();

    /// <summary>
    /// Windows takes these for devices whatever their extension, also in files that come from elsewhere.
    /// </summary>
    [GeneratedRegex(@"^(CON|PRN|AUX|NUL|(COM|LPT)[0-9¹²³])(?= *(\.|$))", RegexOptions.IgnoreCase)]
    private static partial Regex DeviceName();

    private static string AsFileName(string text) => UnsafeInName().Replace(text, "_");

    /// <param name="valueOf">Null for braces that are no mark.</param>
    private string Expand(Func<string, string?> valueOf) =>
        isTemplate ? Marks().Replace(FullPath, mark => valueOf(mark.Value) ?? mark.Value) : FullPath;
}
