using System.Text.RegularExpressions;

namespace LidarGisBridge.Engine.Parameters;

/// <summary>A raster, a layer or another file to read.</summary>
internal sealed class InputParameter(string name, string label, ParameterKind kind)
    : Parameter<string>(name, label, kind)
{
    /// <summary>Whether a raster's values are heights or elevations, which are converted to the unit of Z.</summary>
    public bool HoldsHeights { get; init; }

    protected override string Parse(string text) => text;
}

/// <summary>Any number of files, folders, patterns and addresses.</summary>
internal sealed class PointCloudsParameter(string name, string label, ParameterKind kind = ParameterKind.PointClouds)
    : Parameter<IReadOnlyList<string>>(name, label, kind)
{
    /// <summary>
    /// Whether its files are added to the survey of <c>input</c>. Otherwise they are a survey of their own.
    /// </summary>
    public bool JoinsInput { get; init; }

    public override object ParseAll(IReadOnlyList<string> texts) => texts;

    protected override IReadOnlyList<string> Parse(string text) => [text];
}

/// <summary>Any number of files or folders that are not point clouds, in the order given.</summary>
internal sealed class FilesParameter(string name, string label)
    : Parameter<IReadOnlyList<string>>(name, label, ParameterKind.Files)
{
    public override object ParseAll(IReadOnlyList<string> texts) => texts;

    protected override IReadOnlyList<string> Parse(string text) => [text];
}

/// <summary>Where a result goes.</summary>
internal sealed class OutputParameter(string name, string label, ParameterKind kind)
    : Parameter<string>(name, label, kind)
{
    /// <summary>The extension that QGIS offers first, where the kind does not say.</summary>
    public string? Extension { get; init; }

    /// <summary>Which of the plugin's styles suits the result.</summary>
    public string? Style { get; init; }

    /// <summary>Whether the name may have marks for the fields of a layer.</summary>
    public bool TakesFields { get; init; }

    /// <summary>The fixed name of a result in an output folder. Users do not set such an output.</summary>
    public string? FileName { get; init; }

    /// <summary>
    /// Returns one of several results that are declared as one, with a mark in braces for the part of the file's name
    /// that differs. What a file's name cannot hold becomes an underscore.
    /// </summary>
    public OutputParameter For(string part) => new(Name, Label, Kind)
    {
        Help = Help,
        FileName = Regex.Replace(FileName!, @"\{\w+\}", _ => Regex.Replace(part, @"[^\w\-()]", "_")),
    };

    protected override string Parse(string text) => text;
}
