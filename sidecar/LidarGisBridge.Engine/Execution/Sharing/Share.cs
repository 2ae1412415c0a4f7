using System.Collections.Concurrent;

namespace LidarGisBridge.Engine.Execution.Sharing;

/// <summary>Computes and saves some items of a <see cref="Handover"/>, unless they have been saved meanwhile.</summary>
/// <param name="stamp">That of the handover.</param>
internal sealed class Share(IReadOnlySet<string> names, string stamp) : Role
{
    private readonly ConcurrentDictionary<string, bool> finished = [];
    private readonly ConcurrentQueue<Restart> restarts = [];

    public override bool IsShared => true;

    public override bool IsGuest => true;

    /// <summary>How much of its work is done, from 0 to 1.</summary>
    public double Fraction => (double)finished.Count / names.Count;

    public override void Recall(Run run) => new Corrections(run).AdoptAgreed();

    public override void BeginAttempt(Run run)
    {
        if (new Corrections(run).Stamp != stamp)
        {
            throw new JobException(
                $"On {Environment.MachineName} the input is not what it was when the work was planned; leave the "
                + "files alone during a run, and keep them where all nodes see them.");
        }
    }

    public override bool Complete(Run run, IWorkList work)
    {
        int[] own = [.. Enumerable.Range(0, work.Count).Where(index => names.Contains(work.NameOf(index)))];
        run.Workers.For(own.Length, place => Finish(work, own[place]), work.MostAtOnce);
        return false;
    }

    public override void Leave(Run run)
    {
        if (!restarts.IsEmpty)
        {
            restarts.ToList().ForEach(restart => restart.Correct());
            new Corrections(run).Propose();
        }
    }

    private void Finish(IWorkList work, int index)
    {
        try
        {
            if (!work.TryReuse(index))
            {
                work.Compute(index);
            }
        }
        catch (Restart restart)
        {
            // Only a lead may plan again. The other items mostly do not depend on the file, and stay of use.
            restarts.Enqueue(restart);
        }

        finished[work.NameOf(index)] = true;
    }
}
