using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Engine.Execution;

/// <summary>
/// What a process does with the work that is not saved yet. This class does all of it. On a cluster every process makes
/// the same call on the same work folder, as if resuming it: a coordinator finds out what is missing, and each worker
/// computes some of that.
/// </summary>
internal class Executor
{
    /// <summary>Whether the user is told that the points are read more than once.</summary>
    public bool NotesPasses { get; init; } = true;

    /// <summary>The work folder, unless it is the one that the output's name gives.</summary>
    public string? Folder { get; init; }

    /// <summary>The number of threads for a call that sets none.</summary>
    public int? Threads { get; init; }

    /// <summary>The budget in bytes, for a call that sets none.</summary>
    public long? Memory { get; init; }

    /// <summary>Whether the jobs that claimed a work folder under this name are known to be over.</summary>
    public Func<string, bool> HasEnded { get; init; } = _ => false;

    public virtual bool IsOnCluster => false;

    /// <summary>
    /// Whether it joins a run that another process began, and so neither locks nor clears its folder.
    /// </summary>
    public virtual bool JoinsWorkFolder => false;

    /// <summary>Whether the chunks that it plans are for machines whose number of threads it does not know.</summary>
    public virtual bool PlansForOtherMachines => false;

    public WorkFolder WorkFolderFor(Declaration declaration, Arguments values, CancellationToken cancellation) => new(
        Folder ?? OutputName.AnchorOf(declaration, values) + WorkFolder.Suffix,
        values.Get(Common.Resume),
        JoinsWorkFolder,
        HasEnded,
        cancellation);

    /// <summary>Takes over what other processes know of the files, once the headers are read.</summary>
    public virtual void LoadCorrections(RunContext run, SurveyCatalog catalog)
    {
    }

    public virtual void BeginAttempt(RunContext run, SurveyCatalog catalog)
    {
    }

    /// <summary>Returns whether all results are at hand, so that the run can go on with them.</summary>
    public virtual bool Complete(RunContext run, IWorkList work)
    {
        int reused = 0;
        run.Workers.For(work.Count, ReuseOrCompute, work.MostAtOnce);
        if (reused > 0 && run.Arguments.Get(Common.Resume))
        {
            run.Note($"Resumed: {reused:N0} of {work.Count:N0} {work.Label} were already done.");
        }

        return true;

        void ReuseOrCompute(int index)
        {
            if (work.TryReuse(index))
            {
                Interlocked.Increment(ref reused);
            }
            else
            {
                work.Compute(index);
            }
        }
    }

    /// <summary>The run calls this when it has gone as far as it can in this process, short of its end.</summary>
    public virtual void StopUnfinished(RunContext run, SurveyCatalog catalog)
    {
    }
}
