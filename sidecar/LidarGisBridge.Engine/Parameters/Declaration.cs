using System.Text.RegularExpressions;

namespace LidarGisBridge.Engine.Parameters;

/// <summary>What an algorithm's <c>input</c> is, which decides the common parameters that it has.</summary>
internal enum Reads
{
    Points,

    /// <summary>The algorithm takes points if they are given, and also works without.</summary>
    OptionalPoints,
    PointsOrRaster,

    /// <summary>The algorithm takes points, a raster with any bands, a layer or a table, or else none.</summary>
    Anything,

    /// <summary>The algorithm takes whole files, never a part of one.</summary>
    Files,

    /// <summary>The algorithm takes only rasters or layers, which are among its own parameters.</summary>
    Layers,
    Nothing,
}

/// <summary>Everything that the outside knows about an algorithm.</summary>
/// <param name="Id">lidR's name in snake_case. It is a promise to users.</param>
internal sealed partial record Declaration(string Id, string Title, string Group)
{
    /// <summary>
    /// The help, as paragraphs separated by empty lines. The first sentence must stand alone as a summary.
    /// </summary>
    public required string Help { get; init; }

    /// <summary>The arguments of a typical command line.</summary>
    public required string Example { get; init; }

    /// <summary>Its own parameters, outputs included.</summary>
    public required IReadOnlyList<Parameter> Parameters { get; init; }

    /// <summary>The results that have fixed names in its output folder.</summary>
    public IReadOnlyList<OutputParameter> Results { get; init; } = [];

    /// <summary>Words to find it by.</summary>
    public IReadOnlyList<string> Tags { get; init; } = [];

    public Reads Reads { get; init; }

    /// <summary>Whether a survey without points is valid input, as for describing or converting it.</summary>
    public bool AcceptsEmpty { get; init; }

    /// <summary>Whether files may differ in their coordinate systems.</summary>
    public bool AcceptsMixedCrs { get; init; }

    /// <summary>Whether it looks at each file by itself, sound or not, and has no survey.</summary>
    public bool InspectsFiles { get; init; }

    /// <summary>
    /// Whether it must be run by itself, because its results are other points than those it is given.
    /// </summary>
    public bool CannotBeStep { get; init; }

    /// <summary>Its parameters for point clouds beside <see cref="Input"/>.</summary>
    public IEnumerable<PointCloudsParameter> FurtherInputs => Parameters.OfType<PointCloudsParameter>();

    public PointCloudsParameter? Input => Common.InputFor(Reads);

    public IReadOnlyList<Parameter> AllParameters =>
        [.. Input is null ? [] : (Parameter[])[Input], .. Parameters, .. Common.For(Reads)];

    /// <summary>The help with each paragraph on one line.</summary>
    public string FlowedHelp =>
        string.Join("\n\n", Help.Split("\n\n").Select(paragraph => paragraph.Replace('\n', ' ')));

    public string Summary => SentenceEnd().Split(FlowedHelp.Split('\n')[0])[0].TrimEnd('.') + ".";

    /// <summary>The full stop of "et al." ends no sentence.</summary>
    [GeneratedRegex(@"(?<!\bet al)\. ")]
    private static partial Regex SentenceEnd();
}
