using System.CommandLine.Parsing;
using System.Text.Json;
using System.Text.Json.Nodes;
using LidarGisBridge.Algorithms;
using LidarGisBridge.Host.CommandLine;

namespace LidarGisBridge.Tests.Examples;

/// <summary>
/// An algorithm's example as <c>lidarbridge describe</c> gives it, with every optional output asked for as well. It
/// reads from ~/ and writes to ~/out.
/// </summary>
internal sealed class ExampleCall
{
    public const string PipelineFile = "one-step.json";

    private const string PipelineId = "run_pipeline";

    private static readonly Dictionary<string, JsonNode> Descriptions = Describe();

    private static readonly Dictionary<string, string> UsualExtensions = new()
    {
        ["points_output"] = "laz",
        ["raster_output"] = "tif",
        ["layer_output"] = "gpkg",
        ["table_output"] = "csv",
    };

    private readonly Dictionary<string, JsonNode> parameters;
    private readonly Dictionary<string, List<string>> arguments = [];

    public ExampleCall(string id)
    {
        Id = id;
        parameters = ParametersOf(id);
        List<string> values = [];
        foreach (string word in CommandLineParser.SplitCommandLine((string)Descriptions[id]["example"]!))
        {
            if (word.StartsWith("--", StringComparison.Ordinal))
            {
                arguments[word[2..].Replace('-', '_')] = values = [];
            }
            else
            {
                values.Add(word);
            }
        }

        foreach (string name in parameters.Keys.Where(name => IsOutput(name) && !Sets(name)))
        {
            arguments[name] = [$"{name}.{(string?)parameters[name]["extension"] ?? UsualExtensions[KindOf(name)]}"];
        }

        foreach (string name in parameters.Keys.Where(AddsResult))
        {
            arguments[name] = [];
        }
    }

    public static IEnumerable<string> Ids => Descriptions.Keys;

    public string Id { get; }

    /// <summary>Its help must say so. All other algorithms promise the same results for any chunks.</summary>
    public bool DependsOnChunks =>
        ((string)Descriptions[Id]["help"]!).Contains("Results depend a little on the chunks", StringComparison.Ordinal);

    /// <summary>Algorithms that read no points, or only whole files, have no chunk size and are no steps.</summary>
    public bool CanBeStep => Takes("chunk_size") && !Toolbox.Find(Id).Declaration.CannotBeStep && Id != PipelineId;

    public string Alone => $"{Id} {Spell(arguments.Keys)}";

    /// <summary>The call that runs <see cref="Pipeline"/>, once that is saved as <see cref="PipelineFile"/>.</summary>
    public string AsStep =>
        $"{PipelineId} --pipeline ~/{PipelineFile} --output ~/out {Spell(arguments.Keys.Where(HoldsForWholeRun))}"
        + (ReadsClouds ? "" : " --input ~/heights");

    /// <summary>The text of a pipeline that has the example as its only step.</summary>
    public string Pipeline
    {
        get
        {
            var step = arguments.Where(argument => !HoldsForWholeRun(argument.Key)).ToDictionary(
                argument => argument.Key, argument => argument.Value is [] ? true : (object)argument.Value);
            step["algorithm"] = Id;
            return JsonSerializer.Serialize(new { steps = (object[])[step] });
        }
    }

    private bool ReadsClouds => Sets("input") && KindOf("input") != "folder"
        && !arguments["input"][0].EndsWith(".tif", StringComparison.Ordinal);

    public bool Takes(string parameter) => parameters.ContainsKey(parameter);

    public bool Sets(string parameter) => arguments.ContainsKey(parameter);

    private static Dictionary<string, JsonNode> Describe()
    {
        using var output = new StringWriter();
        Assert.Equal(ExitStatus.Done, Commands.Run(["describe"], output, TextWriter.Null));
        return Index(JsonNode.Parse(output.ToString())!["algorithms"]!, "id");
    }

    private static Dictionary<string, JsonNode> ParametersOf(string id) =>
        Index(Descriptions[id]["parameters"]!, "name");

    private static Dictionary<string, JsonNode> Index(JsonNode list, string key) =>
        list.AsArray().ToDictionary(item => (string)item![key]!, item => item!);

    private bool HoldsForWholeRun(string name) =>
        name == "input" ? ReadsClouds : !IsOutput(name) && ParametersOf(PipelineId).ContainsKey(name);

    private string KindOf(string name) => (string)parameters[name]["kind"]!;

    private bool IsOutput(string name) => KindOf(name).EndsWith("_output", StringComparison.Ordinal);

    private bool AddsResult(string name) =>
        KindOf(name) == "flag" && name.StartsWith("write_", StringComparison.Ordinal);

    private bool IsInput(string name) =>
        KindOf(name).Split('_')[^1] is "clouds" or "raster" or "layer" or "file" or "files" or "folder";

    private string Spell(IEnumerable<string> names) => string.Join(' ', names.SelectMany(name =>
    {
        string folder = IsOutput(name) ? "~/out/" : IsInput(name) ? "~/" : "";
        return arguments[name].Select(value => $"\"{folder}{value}\"").Prepend($"--{name}");
    }));
}
