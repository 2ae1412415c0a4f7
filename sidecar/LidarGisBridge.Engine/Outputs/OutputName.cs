using System.Text.RegularExpressions;
using LidarGisBridge.Engine.Declarations;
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

        string[] known = [FileMark, .. ChunkMarks.Keys];
        if (Marks()
            .Matches(Path.GetFileName(path))
            .Select(mark => mark.Value)
            .Except(known)
            .FirstOrDefault() is { } unknown)
        {
            throw new UsageException(
                $"{Parameter} has the unknown mark {unknown}; "
                + $"{Spelling.Suggest(unknown, known, $"use {string.Join(", ", known)}")}");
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

    /// <summary>In lower case, with its dot.</summary>
    public string Extension => Path.GetExtension(FullPath).ToLowerInvariant();

    public bool IsPerFile => isTemplate && FullPath.Contains(FileMark, StringComparison.Ordinal);

    public bool IsPerChunk =>
        isTemplate && ChunkMarks.Keys.Any(mark => FullPath.Contains(mark, StringComparison.Ordinal));

    public bool IsPlain => !IsPerFile && !IsPerChunk;

    /// <summary>Matches every file of a template, so that it can be the input of another call.</summary>
    public string Pattern => Expand(_ => "*");

    /// <summary>A path in which braces mean nothing.</summary>
    public static OutputName Exactly(string path) => new("", path, isTemplate: false);

    /// <summary>The path that a call's work folder and list of failures are named after.</summary>
    public static string AnchorOf(Declaration declaration, Arguments arguments)
    {
        OutputParameter? first = declaration.Parameters.OfType<OutputParameter>().FirstOrDefault(arguments.Has);
        if (first is null)
        {
            return Path.Join(Path.GetTempPath(), $"lidarbridge-{Guid.NewGuid():N}");
        }

        string path = Path.TrimEndingDirectorySeparator(new OutputName(first, arguments.Get(first)).FullPath);
        string folder = Path.GetDirectoryName(path) ?? path;
        while (!new OutputName(first.Name, folder, isTemplate: true).IsPlain)
        {
            folder = Path.GetDirectoryName(folder)!;
        }

        return Path.Join(folder, Path.GetFileName(path));
    }

    /// <summary>For the tiles that go with a .vpc or .vrt: in a folder of the same name beside it.</summary>
    public OutputName Beside(string template) =>
        new(Parameter, Path.Join(Path.ChangeExtension(FullPath, null), template), isTemplate: true);

    public OutputName Within(string template) => new(Parameter, Path.Join(FullPath, template), isTemplate: true);

    public string For(Tile tile) =>
        Expand(mark => mark == FileMark ? tile.File!.Stem : $"{ChunkMarks[mark](tile):0.######}");

    public UsageException Refuse(string expected) =>
        new($"{Parameter} must be {expected}, not '{Path.GetFileName(Path.TrimEndingDirectorySeparator(FullPath))}'.");

    [GeneratedRegex(@"\{[A-Za-z]+\}")]
    private static partial Regex Marks();

    private string Expand(Func<string, string> valueOf) => !isTemplate ? FullPath : Marks().Replace(
        FullPath,
        mark => mark.Value == FileMark || ChunkMarks.ContainsKey(mark.Value) ? valueOf(mark.Value) : mark.Value);
}
