using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Planning;

/// <summary>How far a job has come. It calls each stage's hooks once, and keys what is saved for resuming.</summary>
/// <param name="margin">How far beyond their scope the job's passes work.</param>
/// <param name="previous">The state of the job of the independent file before this one.</param>
internal sealed class JobState(JobInputs inputs, StageGraph graph, ResumeKey key, double margin, JobState? previous)
{
    private readonly HashSet<Stage> prepared = [];
    private readonly HashSet<Stage> concluded = [];
    private readonly Dictionary<int, long> lastNumbers = [];

    /// <summary>The key of the call, the program and the inputs other than point files.</summary>
    public ResumeKey CallKey { get; } = key;

    /// <summary>The key of the call and of all passes that have been merged.</summary>
    public ResumeKey PassesKey { get; private set; } = key;

    /// <summary>The key of everything that a result computed from now on can depend on.</summary>
    public ResumeKey FullKey =>
        PassesKey.With(inputs.StampOf(Box.Everything), inputs.Surveys.Sum(survey => survey.Failures.Count));

    /// <summary>The folder in which the job's tasks are saved.</summary>
    public string Folder => field ??= inputs.Run.Work.Subfolder(CallKey.Hash);

    /// <summary>Whether the job has read points and none of them passed the filter.</summary>
    public bool FoundNoPoints { get; private set; }

    private JobState? Previous => previous;

    private JobInputs Inputs => inputs;

    public void Prepare(Pass pass)
    {
        foreach (Stage stage in pass.Stages.Where(prepared.Add))
        {
            stage.Prepare(ContextOf(stage, pass));
        }
    }

    /// <summary>
    /// Has the collectors of a pass merge the results of its tasks, and then lets its stages conclude.
    /// </summary>
    /// <param name="tasks">In the order of the plan, with null for one that failed.</param>
    public void Merge(Pass pass, IReadOnlyList<SavedTask?> tasks)
    {
        PassesKey = PassesKey.With(tasks.Select(task => task?.Key.Hash ?? "failed"));
        SavedTask[] done = [.. tasks.OfType<SavedTask>()];
        ILookup<int, PartialResult> results = done.SelectMany(task => task.Results).ToLookup(result => result.Owner);
        foreach ((int owner, Collector collector) in pass.Plan.Collectors.Index())
        {
            collector.Complete([.. results[owner]], ContextOf(collector, pass));
        }

        var total = new TaskLog();
        Array.ForEach(done, task => total.Add(task.Log));
        Conclude(pass, total);
    }

    public void Conclude(Pass pass, TaskLog total)
    {
        FoundNoPoints |= !total.SawPoints && pass.Surveys.Any(survey => survey.Header.PointCount > 0);
        if (FoundNoPoints && !inputs.Run.HasIndependentFiles)
        {
            throw inputs.NoPoints();
        }

        foreach (Stage stage in pass.Stages.Where(stage => !FoundNoPoints && concluded.Add(stage)))
        {
            stage.Conclude(new Counters(total, graph.IndexOf(stage), ContextOf(stage, pass)));
        }
    }

    private Context ContextOf(Stage stage, Pass pass) =>
        new(this, pass, graph.IndexOf(stage), pass.Scope.Bounds.Expand(margin));

    private sealed class Context(JobState job, Pass pass, int stage, Box region) : IStageContext
    {
        public IRuntime Runtime => job.Inputs.Run;

        public Area Area => job.Inputs.Area;

        public Box Region => region;

        public long LastNumber
        {
            get => job.lastNumbers.GetValueOrDefault(stage, job.Previous?.lastNumbers.GetValueOrDefault(stage) ?? 0);
            set => (job.lastNumbers[stage], job.PassesKey) = (value, job.PassesKey.With(value));
        }

        public IReadOnlyList<PartialResult> Derive(Action<PartialResultWriter> write)
        {
            string path = Path.Join(job.Folder, $"derived-{stage}");
            ResumeKey key = job.FullKey.With(LastNumber);
            return SavedTask.TryLoad(path) is { } saved && saved.Key == key
                ? saved.Results
                : SavedTask.Compute(path, (output, _) => write(output), _ => key).Results;
        }

        public Chunk NewScratchChunk() => new(pass, Box.Empty, new TaskLog());

        public void RequireOverlap(string name, Box bounds) => job.Inputs.RequireOverlap(name, bounds);

        public void Refuse(string message)
        {
            if (!job.Inputs.Run.HasIndependentFiles || job.Inputs.Points?.Survey is not { } survey)
            {
                throw new JobException(message);
            }

            var failure = new Failure(survey.Files[0].Name, survey.Box, $"{survey.Files[0].Name}: {message}");
            job.Inputs.AddFailure(job.Inputs.Run.ContinuesOnError ? failure : throw new JobException(failure.Message));
        }
    }
}
