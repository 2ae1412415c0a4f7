using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;

namespace LidarGisBridge.Engine.Planning;

/// <summary>
/// The plan of a call for one cloud: its stages, their passes, and where those work. With independent files a run has
/// a job for each. The plan never changes; what does is in <see cref="State"/>.
/// </summary>
internal sealed class Job
{
    /// <param name="roots">The stages that the outputs are written from.</param>
    /// <param name="key">It must be equal for jobs whose tasks are equal, given the same files.</param>
    /// <param name="previous">The job of the independent file before this one.</param>
    public Job(JobInputs inputs, IEnumerable<Stage> roots, ResumeKey key, Job? previous)
    {
        Inputs = inputs;
        Graph = new StageGraph(roots);
        Pass? last = null;
        Passes = [.. PassPlan.For(Graph, inputs.Area.IsRestricted)
            .Select(plan => last = new Pass(inputs, Graph, plan, earlier: last))];
        Margin = Passes.Sum(pass => pass.Margin) + Graph.Stages.Sum(stage => stage.Needs.AreaMargin);
        Coverage = CoverageOf(inputs.Area);
        State = new JobState(inputs, Graph, key, Margin, previous?.State);
    }

    public JobInputs Inputs { get; }

    public StageGraph Graph { get; }

    public IReadOnlyList<Pass> Passes { get; }

    /// <summary>How far around a place the later passes, taken together, need results of the earlier ones.</summary>
    public double Margin { get; }

    /// <summary>Where it can have results for the area of interest.</summary>
    public Coverage Coverage { get; }

    public JobState State { get; }

    public RunContext Run => Inputs.Run;

    public Area Area => Inputs.Area;

    /// <summary>Whether any stage measures lengths, which coordinates in degrees do not have.</summary>
    public bool UsesDistances => Overhang > 0 || Margin > 0;

    /// <summary>Its weight in the run's progress.</summary>
    public double Weight => 1 + Inputs.Surveys.Sum(survey => survey.Header.PointCount);

    private double Overhang => Graph.Stages.Select(stage => stage.Needs.Overhang).DefaultIfEmpty().Max();

    /// <summary>Returns where the passes that work on some scope can have results.</summary>
    public Coverage CoverageOf(Area scope) => Inputs.Cover(
        scope.Bounds.Expand(Margin),
        Graph.Stages.Select(stage => stage.Needs.OutputMargin).DefaultIfEmpty().Max(),
        Overhang);

    /// <summary>Cuts the scope of a pass into chunks that suit all passes with that scope.</summary>
    public List<PlannedChunk> PlanChunks(Pass pass)
    {
        Pass[] alike = [.. Passes.Where(other => other.Plan.SpansSurvey == pass.Plan.SpansSurvey)];
        var workload = new Workload(
            alike.Max(each => each.BytesPerPoint),
            alike.Where(each => each.ReadsPoints).Select(each => each.Margin).DefaultIfEmpty().Max(),
            Graph.Stages.Min(stage => stage.Needs.FinestCell));
        return new ChunkPlanner(Run, pass.Scope, workload, Margin).Plan(CoverageOf(pass.Scope));
    }
}
