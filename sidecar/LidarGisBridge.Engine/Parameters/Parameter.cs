namespace LidarGisBridge.Engine.Parameters;

/// <summary>What a parameter takes, which decides its widget in QGIS and its form on the command line.</summary>
internal enum ParameterKind
{
    Number,
    Integer,
    Flag,
    Choice,
    Text,
    Expression,
    Numbers,
    Extent,
    Crs,
    Field,
    PointClouds,
    PointCloudsOrRaster,
    Raster,
    PointLayer,
    LineLayer,
    PolygonLayer,
    PointOrPolygonLayer,
    LineOrPolygonLayer,
    RasterOrPolygonLayer,

    /// <summary>A layer of any shapes, or a table without any.</summary>
    AnyLayer,
    File,
    Files,
    Folder,
    PointsOutput,
    RasterOutput,
    LayerOutput,
    TableOutput,
    FileOutput,
    FolderOutput,
}

internal enum Unit
{
    None,

    /// <summary>A horizontal distance in the units of the data.</summary>
    Length,

    /// <summary>A vertical distance in the units of the data.</summary>
    Height,
    Cells,
    Metres,
    PerSquareMetre,
}

/// <summary>
/// One parameter of an algorithm. The command line, the gRPC description, QGIS's dialog, pipeline files and the manual
/// all derive from it. Its name is a promise to users.
/// </summary>
internal abstract class Parameter(string name, string label, ParameterKind kind)
{
    public string Name => name;

    public string Label => label;

    public ParameterKind Kind => kind;

    public required string Help { get; init; }

    public bool IsRequired { get; init; }

    public bool IsAdvanced { get; init; }

    public Unit Unit { get; init; }

    /// <summary>The choices that use it, of <c>method</c> or another parameter; empty when all do.</summary>
    public IReadOnlyList<string> Methods { get; init; } = [];

    /// <summary>For a list: its usual items, which a dialog offers to tick.</summary>
    public IReadOnlyList<(string Value, string Label)> Suggestions { get; init; } = [];

    /// <summary>The default as a user would type it; null when there is none or it depends on the data.</summary>
    public virtual string? DefaultText => null;

    /// <summary>Turns what the user gave into the value, or throws a <see cref="UsageException"/>.</summary>
    public abstract object ParseAll(IReadOnlyList<string> texts);

    public UsageException Refuse(string text, string expected) => Error($"{Name} must be {expected}, not '{text}'.");

    /// <summary>Returns an error that is blamed on this parameter.</summary>
    public UsageException Error(string message) => new(message) { Parameter = Name };

    /// <summary>Does some work with the parameter's value, and blames the parameter for its errors.</summary>
    public T Blame<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (JobException error) when (error.Parameter is null)
        {
            error.Parameter = Name;
            throw;
        }
    }
}

internal abstract class Parameter<T>(string name, string label, ParameterKind kind) : Parameter(name, label, kind)
    where T : notnull
{
    public override object ParseAll(IReadOnlyList<string> texts) => texts.Count == 1
        ? Parse(texts[0])
        : throw Error($"{Name} takes one value, but got {texts.Count}; put quotes around a value with spaces.");

    protected abstract T Parse(string text);
}
