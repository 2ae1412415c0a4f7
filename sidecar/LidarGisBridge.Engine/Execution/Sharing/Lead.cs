namespace LidarGisBridge.Engine.Execution.Sharing;

/// <summary>
/// Merges the passes that are saved, and hands over what the next one lacks. When nothing is lacking it delivers.
/// </summary>
/// <param name="handOver">Sees to it that shares do the work, and that another lead follows them.</param>
internal sealed class Lead(Action<Handover> handOver) : Role
{
    private readonly List<WorkItem> missing = [];
    private string? label;
    private int total;

    /// <summary>The first lead runs where the user is, such as on a login node. It plans, but never merges.</summary>
    public bool IsFirst { get; init; }

    public override bool IsShared => true;

    public override bool IsGuest => !IsFirst;

    public override void Recall(Run run)
    {
        if (IsGuest || run.Arguments.Get(Declarations.Common.Resume))
        {
            // A file that an earlier call could not read gets another chance.
            new Corrections(run).AdoptAll(withExclusions: IsGuest);
        }
    }

    public override void BeginAttempt(Run run)
    {
        missing.Clear();
        (label, total) = (null, 0);
    }

    public override bool Complete(Run run, IWorkList work)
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

    public override void Leave(Run run)
    {
        var corrections = new Corrections(run);
        corrections.Agree();
        double to = run.Progress.FractionAfter(missing.Sum(item => item.Weight));
        handOver(new Handover(
            run.Work.Location, corrections.Stamp, label!, missing, total, run.Progress.FractionAfter(0), to));
        run.Work.HasResults = true;
    }
}
