using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Parameters;

/// <summary>Free text, an expression, a coordinate system or the name of a field.</summary>
internal sealed class TextParameter(string name, string label, ParameterKind kind = ParameterKind.Text)
    : Parameter<string>(name, label, kind)
{
    public string? Default { get; init; }

    /// <summary>The layer that the value belongs to, if the value names a field.</summary>
    public InputParameter? Layer { get; init; }

    public override string? DefaultText => Default;

    protected override string Parse(string text) => text.Trim();
}

internal sealed class FlagParameter(string name, string label) : Parameter<bool>(name, label, ParameterKind.Flag)
{
    public bool Default { get; init; }

    public override string DefaultText => Default ? "true" : "false";

    protected override bool Parse(string text) =>
        bool.TryParse(text, out bool value) ? value : throw Refuse(text, "true or false");
}

/// <summary>One of some words. The first is the default, unless the parameter is required.</summary>
internal sealed class ChoiceParameter(string name, string label, params string[] choices)
    : Parameter<string>(name, label, ParameterKind.Choice)
{
    public IReadOnlyList<string> Choices => choices;

    /// <summary>Whether leaving it out means something else than any one choice.</summary>
    public bool HasNoDefault { get; init; }

    /// <summary>Other spellings that are accepted, in the order of the choices.</summary>
    public IReadOnlyList<string> Synonyms { get; init; } = [];

    public override string? DefaultText => IsRequired || HasNoDefault ? null : choices[0];

    protected override string Parse(string text) => choices
        .Where((choice, index) => ((string?[])[choice, Synonyms.ElementAtOrDefault(index)])
            .Contains(text.Trim(), StringComparer.OrdinalIgnoreCase))
        .FirstOrDefault()
        ?? throw Refuse(
            text, choices.Length == 1 ? choices[0] : $"{string.Join(", ", choices[..^1])} or {choices[^1]}");
}

/// <param name="Crs">The system of the numbers, when it is not that of the data.</param>
internal sealed record Place(Point2 Point, string? Crs);

/// <summary>x,y, optionally followed by a coordinate system in square brackets.</summary>
internal sealed class PlaceParameter(string name, string label) : Parameter<Place>(name, label, ParameterKind.Numbers)
{
    public override object ParseAll(IReadOnlyList<string> texts) => Parse(string.Join(',', texts));

    protected override Place Parse(string text) => CrsText.Split(text) is ([var x, var y], var crs)
        ? new Place(new Point2(x, y), crs)
        : throw Refuse(text, "2 values separated by commas, each a number");
}

/// <param name="Crs">The system of the numbers, when it is not that of the data.</param>
internal sealed record Extent(Box Box, string? Crs);

/// <summary>xmin,ymin,xmax,ymax, optionally followed by a coordinate system in square brackets.</summary>
internal sealed class ExtentParameter(string name, string label) : Parameter<Extent>(name, label, ParameterKind.Extent)
{
    public override object ParseAll(IReadOnlyList<string> texts) => Parse(string.Join(',', texts));

    protected override Extent Parse(string text) =>
        CrsText.Split(text) is ([var minX, var minY, var maxX, var maxY], var crs) && minX < maxX && minY < maxY
            ? new Extent(new Box(minX, minY, maxX, maxY), crs)
            : throw Refuse(text, "xmin,ymin,xmax,ymax with each minimum below its maximum");
}
