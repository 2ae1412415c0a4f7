using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Pipelines;

/// <summary>
/// Builds the steps of a pipeline file into one job. There is no second mechanism: each step's algorithm adds its
/// stages to the same graph, reading those of the steps before.
/// </summary>
internal sealed class Pipeline(string path, string outputFolder, IReadOnlyList<Algorithm> algorithms)
{
    private const string IdKey = "id";
    private const string AlgorithmKey = "algorithm";

    /// <summary>Lists the point files that steps name beside the pipeline's input.</summary>
    public IEnumerable<PointInput> FurtherInputs() => ReadSteps()
        .SelectMany(step => step.Algorithm.FurtherInputs(step.Arguments))
        .Where(input => !input.Sources.Any(NamedResults.IsReference));

    public void Build(Step call)
    {
        var results = new NamedResults();
        PointStage points = call.Points;
        foreach (ParsedStep parsed in ReadSteps())
        {
            points = Within(parsed.Text, () => Add(parsed, call, points, results));
        }

        if (!call.Outputs.HasAnyInJob)
        {
            throw new UsageException(
                $"In {path}, no step has an output, so nothing would be written; give one an \"output\".");
        }
    }

    private static UsageException Error(string key, string message) => new(message) { Parameter = key };

    private List<ParsedStep> ReadSteps() =>
        PipelineFile.Read(path, TextFiles.Read(new FileByteSource(path)))
            .ConvertAll(text => Within(text, () => Parse(text)));

    /// <summary>Does some work on a step, and adds to its errors where in the file the fault is.</summary>
    private T Within<T>(StepText text, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (JobException error)
        {
            throw Locate(text, error);
        }
    }

    private UsageException Locate(StepText text, JobException error)
    {
        string place = text.Settings.FirstOrDefault(setting => setting.Key == error.Parameter) is { } culprit
            ? $"key {culprit.Key}, line {culprit.Line}"
            : $"line {text.Line}";
        return new UsageException($"In {path}, step {text.Number}, {place}: {error.Message}");
    }

    private ParsedStep Parse(StepText text)
    {
        Algorithm algorithm = FindAlgorithm(text.Find(AlgorithmKey));
        Declaration declaration = algorithm.Declaration;
        var arguments = new Arguments(
            declaration,
            text.Settings.Where(setting => setting.Key is not (IdKey or AlgorithmKey))
                .ToDictionary(setting => setting.Key, setting => Resolve(setting, declaration)),
            isOptional: parameter => parameter is OutputParameter || parameter == declaration.Input);
        return new ParsedStep(text, algorithm, arguments);
    }

    /// <summary>Builds a step, and returns the points that the next step sees.</summary>
    private PointStage Add(ParsedStep parsed, Step call, PointStage points, NamedResults results)
    {
        (StepText text, Algorithm algorithm, Arguments arguments) = parsed;
        PointStage input = InputOf(algorithm.Declaration, arguments, points, results);
        Step step = call.NewStep(algorithm.Declaration, arguments, input, results, error => Locate(text, error));
        algorithm.Build(step);
        return text.Find(IdKey) is { } id && !results.TryAdd(id, step.Outputs)
            ? throw Error(IdKey, $"id {id} is that of an earlier step; choose another.")
            : step.Outputs.Results.Select(result => result.Stage).OfType<PointStage>().FirstOrDefault() ?? points;
    }

    private Algorithm FindAlgorithm(string? name)
    {
        string id = name?.Replace('-', '_') ?? throw Error(AlgorithmKey, "algorithm is missing; name one.");
        Algorithm algorithm = algorithms.FirstOrDefault(known => known.Declaration.Id == id) ?? throw Error(
            AlgorithmKey,
            $"there is no algorithm {id}; "
            + Spelling.Suggest(id, algorithms.Select(known => known.Declaration.Id), "lidarbridge list shows them"));
        return algorithm.Declaration is { Reads: Reads.Nothing or Reads.Files } or { CannotBeStep: true }
            ? throw Error(AlgorithmKey, $"the algorithm {id} cannot be a step; run it by itself.")
            : algorithm;
    }

    private static PointStage InputOf(
        Declaration declaration, Arguments arguments, PointStage points, NamedResults results)
    {
        PointStage input = points;
        if (declaration.Input is { } parameter && arguments.Has(parameter))
        {
            PointStage? named = arguments.Get(parameter) is [var only] && NamedResults.IsReference(only)
                ? parameter.Blame(() => results.Find<PointStage>(only))
                : null;
            input = named ?? (Step.OtherInputIn(declaration, arguments) is not null
                ? points
                : throw parameter.Error(
                    "input must be @ and the id of an earlier step that gives points; correct it."));
        }

        if (input.IsFinal && declaration.Input is not null)
        {
            throw new UsageException(
                "no step can follow one that moves points or changes their scale or format; put that one last.");
        }

        return arguments.Find(Common.Filter) is { } flags ? Narrow(input, new ReadFilter(flags)) : input;
    }

    private static PointStage Narrow(PointStage input, ReadFilter filter) => filter.IsCondition
        ? input.Where(PointFilter.Of(filter, input.Header))
        : throw Common.Filter.Error(
            "filter counts, thins or transforms, which only reading does; give those flags to run_pipeline instead.");

    /// <summary>Outputs lie in the output folder, and other files are found from the pipeline's own.</summary>
    private IReadOnlyList<string> Resolve(Setting setting, Declaration declaration)
    {
        if (setting.Key != Common.Filter.Name && Common.For(Reads.Points).Any(common => common.Name == setting.Key))
        {
            throw Error(setting.Key, $"{setting.Key} holds for the whole run; give it to run_pipeline instead.");
        }

        return declaration.AllParameters.FirstOrDefault(parameter => parameter.Name == setting.Key) switch
        {
            OutputParameter => [.. setting.Values.Select(value => InOutputFolder(setting.Key, value))],
            InputParameter or PointCloudsParameter or FilesParameter =>
                [.. setting.Values.Select(value =>
                    value.Length == 0 || NamedResults.IsReference(value) ? value : Locations.Beside(path, value))],
            _ => setting.Values,
        };
    }

    private string InOutputFolder(string key, string value)
    {
        string folder = Path.GetFullPath(outputFolder);
        string full = Path.GetFullPath(value.Replace('\\', '/').Replace('\0', '?'), folder);
        string relative = Path.GetRelativePath(folder, full);
        if (Path.IsPathRooted(relative) || relative.Split(Path.DirectorySeparatorChar)[0] == "..")
        {
            throw Error(key, $"{key} must lie inside the output folder, but {value} does not; make it relative.");
        }

        return value.Length == 0 ? value : full;
    }

    private sealed record ParsedStep(StepText Text, Algorithm Algorithm, Arguments Arguments);
}
