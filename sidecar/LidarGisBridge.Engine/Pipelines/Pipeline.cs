using LidarGisBridge.Engine.Declarations;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Pipelines;

/// <summary>
/// Builds the steps of a pipeline file into one job. There is no second mechanism: each step's algorithm adds its
/// stages to the same graph, reading those of the steps before.
/// </summary>
internal sealed class Pipeline(Step call, string path, string outputFolder, IReadOnlyList<Algorithm> algorithms)
{
    private const string IdKey = "id";
    private const string AlgorithmKey = "algorithm";

    private readonly Dictionary<string, Step> stepsById = [];
    private PointStage points = call.Points;

    public void Build()
    {
        foreach (StepText text in PipelineFile.Read(path, call.Job.Parts.ReadText(path)))
        {
            try
            {
                Add(text);
            }
            catch (JobException error)
            {
                throw Locate(text, error.Message);
            }
        }

        if (call.Job.Parts.Products.Count == 0)
        {
            throw new UsageException(
                $"In {path}, no step has an output, so nothing would be written; give one an \"output\".");
        }
    }

    /// <summary>Messages name their parameter, or else quote its value.</summary>
    private UsageException Locate(StepText text, string message)
    {
        string[] words = message.Split([' ', ',', ';', '\'', '(', ')']);
        Setting? culprit = words
            .Select(
                word => text.Settings.FirstOrDefault(setting =>
                    setting.Key == word || (setting.Key != AlgorithmKey && setting.Values.Contains(word))))
            .FirstOrDefault(setting => setting is not null);
        string place = culprit is null ? $"line {text.Line}" : $"key {culprit.Key}, line {culprit.Line}";
        return new UsageException($"In {path}, step {text.Number}, {place}: {message}");
    }

    private void Add(StepText text)
    {
        Algorithm algorithm = FindAlgorithm(text.Find(AlgorithmKey));
        Declaration declaration = algorithm.Declaration;
        var arguments = new Arguments(
            declaration,
            text.Settings.Where(setting => setting.Key is not (IdKey or AlgorithmKey))
                .ToDictionary(setting => setting.Key, setting => Resolve(setting, declaration)),
            isOptional: parameter => parameter is OutputParameter || parameter == declaration.Input);

        var step = new Step(call.Job, declaration, arguments, InputOf(declaration, arguments), stepsById);
        int earlierProducts = call.Job.Parts.Products.Count;
        algorithm.Build(step);
        foreach (Outputs.Product product in call.Job.Parts.Products.Skip(earlierProducts))
        {
            product.Explain = message => Locate(text, message);
        }

        points = step.Outputs.Results.OfType<PointStage>().FirstOrDefault() ?? points;
        if (text.Find(IdKey) is { } id && !stepsById.TryAdd(id, step))
        {
            throw new UsageException($"id {id} is that of an earlier step; choose another.");
        }
    }

    private Algorithm FindAlgorithm(string? name)
    {
        string id = name?.Replace('-', '_') ?? throw new UsageException("algorithm is missing; name one.");
        Algorithm algorithm =
            algorithms.FirstOrDefault(known => known.Declaration.Id == id) ?? throw new UsageException(
                $"there is no algorithm {id}; "
                + Spelling.Suggest(
                    id, algorithms.Select(known => known.Declaration.Id), "lidarbridge list shows them"));
        return algorithm.Declaration is { Reads: Reads.Nothing or Reads.Files } or { CannotBeStep: true }
            || algorithm == call.Job.Run.Algorithm
            ? throw new UsageException($"the algorithm {id} cannot be a step; run it by itself.")
            : algorithm;
    }

    private PointStage InputOf(Declaration declaration, Arguments arguments)
    {
        PointStage input = points;
        if (declaration.Input is { } parameter && arguments.Has(parameter))
        {
            Step? named = arguments.Get(parameter) is [[Step.ReferenceMark, .. var id]]
                ? stepsById.GetValueOrDefault(id)
                : null;
            input = named?.Outputs.Results.OfType<PointStage>().FirstOrDefault()
                ?? (Step.RasterIn(declaration, arguments) is not null
                    ? points
                    : throw new UsageException(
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
        : throw new UsageException(
            "filter counts, thins or transforms, which only reading does; give those flags to run_pipeline instead.");

    /// <summary>Outputs lie in the output folder, and other files are found from the pipeline's own.</summary>
    private IReadOnlyList<string> Resolve(Setting setting, Declaration declaration)
    {
        if (setting.Key != Common.Filter.Name && Common.For(Reads.Points).Any(common => common.Name == setting.Key))
        {
            throw new UsageException($"{setting.Key} holds for the whole run; give it to run_pipeline instead.");
        }

        return declaration.AllParameters.FirstOrDefault(parameter => parameter.Name == setting.Key) switch
        {
            OutputParameter => [.. setting.Values.Select(value => InOutputFolder(setting.Key, value))],
            InputParameter or PointCloudsParameter =>
                [.. setting.Values.Select(value =>
                    value is "" or [Step.ReferenceMark, ..] ? value : Locations.Beside(path, value))],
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
            throw new UsageException(
                $"{key} must lie inside the output folder, but {value} does not; make it relative.");
        }

        return value.Length == 0 ? value : full;
    }
}
