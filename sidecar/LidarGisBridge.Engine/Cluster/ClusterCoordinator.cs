using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Engine.Cluster;

/// <summary>
/// Merges the passes that are saved, and submits what the next one lacks. After the last it writes the outputs.
/// </summary>
/// <param name="submit">It must start workers for the work, and another coordinator after them.</param>
internal sealed class ClusterCoordinator(Action<PendingWork> submit) : Executor
{
    private readonly List<WorkItem> missing = [];
    private string? label;
    private int total;

    /// <summary>
    /// Whether this is the first coordinator, which runs where the user is. It plans, but never merges.
    /// </summary>
    public bool IsFirst { get; init; }

    public override bool IsOnCluster => true;

    public override bool JoinsWorkFolder => !IsFirst;

    public override bool PlansForOtherMachines => IsFirst;

    public override void LoadCorrections(RunContext run, SurveyCatalog catalog)
    {
        if (JoinsWorkFolder || run.Arguments.Get(Common.Resume))
        {
            // A file that an earlier call could not read gets another chance.
            new Corrections(run, catalog).AdoptAll(withExclusions: JoinsWorkFolder);
        }
    }

    public override void BeginAttempt(RunContext run, SurveyCatalog catalog)
    {
        missing.Clear();
        (label, total) = (null, 0);
    }

    public override bool Complete(RunContext run, IWorkList work)
    {
        bool[] isSaved = new bool[work.Count];
        run.Workers.For(work.Count, index => isSaved[index] = work.TryReuse(index));
        if (!IsFirst && !isSaved.Contains(false))
        {
            return true;
        }

        missing.AddRange(Enumerable.Range(0, work.Count)
            .Where(index => !isSaved[index])
            .Select(index => new WorkItem(work.NameOf(index), work.WeightOf(index))));
        label ??= work.Label;
        total += work.Count;
        return false;
    }

    public override void StopUnfinished(RunContext run, SurveyCatalog catalog)
    {
        var corrections = new Corrections(run, catalog);
        corrections.Agree();
        double to = run.Progress.FractionAfter(missing.Sum(item => item.Weight));
        submit(new PendingWork(
            run.Work.Location, corrections.Key.Hash, label!, missing, total, run.Progress.FractionAfter(0), to));
        run.Work.HasResults = true;
    }
}
