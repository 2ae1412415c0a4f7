using LidarGisBridge.Algorithms;
using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Stages;

namespace LidarGisBridge.Host.Previews;

/// <summary>Adds algorithms of the toolbox to one job, as a pipeline does. <c>@id</c> names a result.</summary>
internal sealed class StepChain(Step call)
{
    private static readonly OutputParameter Folder = new("output", "Output folder", ParameterKind.FolderOutput)
    {
        Help = "The folder that the steps write to.",
    };

    private readonly NamedResults results = new();

    /// <summary>That of a job of steps: the common parameters, and a folder as <c>output</c>.</summary>
    public static Declaration Declaration { get; } =
        new("preview", "Preview", "") { Help = "", Example = "", Parameters = [Folder] };

    /// <summary>The points as the steps so far have left them.</summary>
    public PointStage Points { get; private set; } = call.Points;

    public static Algorithm AlgorithmOf(Action<Step> build) => new Anonymous(build);

    public void Add(string id, params (string Name, string Value)[] arguments) =>
        Add(Toolbox.Find(id), arguments.ToDictionary(each => each.Name, IReadOnlyList<string> (each) => [each.Value]));

    public void Add(Algorithm algorithm, IReadOnlyDictionary<string, IReadOnlyList<string>> arguments)
    {
        Declaration declaration = algorithm.Declaration;
        var values = new Arguments(
            declaration,
            arguments,
            isOptional: parameter => parameter is OutputParameter || parameter == declaration.Input);
        Step step = call.NewStep(declaration, values, Points, results, error => error);
        algorithm.Build(step);
        results.TryAdd(declaration.Id, step.Outputs);
        Points = step.Outputs.Results.Select(result => result.Stage).OfType<PointStage>().FirstOrDefault() ?? Points;
    }

    /// <summary>Has the points computed once, however many later steps read them.</summary>
    public void StorePoints() => Points = call.Store(Points);

    private sealed class Anonymous(Action<Step> build) : Algorithm
    {
        public override Declaration Declaration => StepChain.Declaration;

        public override void Build(Step step) => build(step);
    }
}
