namespace LidarGisBridge.Engine.Execution;

/// <summary>
/// What a process does with the work that is not saved yet. By itself, it does all of it. On a cluster every process
/// makes the same call on the same work folder, as if resuming it: a <see cref="Sharing.Lead"/> finds out what is
/// missing, and each <see cref="Sharing.Share"/> computes some of that.
/// </summary>
internal class Role
{
    /// <summary>The work folder, unless it is the one that the output's name gives.</summary>
    public string? Folder { get; init; }

    /// <summary>For a call that sets none.</summary>
    public int? Threads { get; init; }

    /// <summary>The budget in bytes, for a call that sets none.</summary>
    public long? Memory { get; init; }

    /// <summary>Whether the jobs that claimed a work folder under this name are known to be over.</summary>
    public Func<string, bool> HasEnded { get; init; } = _ => false;

    public virtual bool IsShared => false;

    /// <summary>
    /// Whether it joins a run that another process began, and so neither locks nor clears its folder.
    /// </summary>
    public virtual bool IsGuest => false;

    /// <summary>Called when the headers are read, to take over what other processes know of the files.</summary>
    public virtual void Recall(Run run)
    {
    }

    public virtual void BeginAttempt(Run run)
    {
    }

    /// <summary>Returns whether all results are at hand, so that the run can go on with them.</summary>
    public virtual bool Complete(Run run, IWorkList work)
    {
        int reused = 0;
        run.Workers.For(work.Count, ReuseOrCompute, work.MostAtOnce);
        if (reused > 0 && run.Arguments.Get(Declarations.Common.Resume))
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

    /// <summary>Called when the run has gone as far as it can in this process, short of its end.</summary>
    public virtual void Leave(Run run)
    {
    }
}
