using System.Collections.Concurrent;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Engine.Cluster;

/// <summary>Computes and saves some items of a <see cref="PendingWork"/>, unless they are saved already.</summary>
/// <param name="inputKey">The input key of the pending work.</param>
internal sealed class ClusterWorker(IReadOnlySet<string> names, string inputKey) : Executor
{
    private readonly ConcurrentDictionary<string, bool> finished = [];
    private readonly ConcurrentQueue<RestartException> restarts = [];

    public override bool IsOnCluster => true;

    public override bool JoinsWorkFolder => true;

    /// <summary>How much of its work is done, from 0 to 1.</summary>
    public double Fraction => (double)finished.Count / names.Count;

    public override void LoadCorrections(RunContext run, SurveyCatalog catalog) =>
        new Corrections(run, catalog).AdoptAgreed();

    public override void BeginAttempt(RunContext run, SurveyCatalog catalog)
    {
        if (new Corrections(run, catalog).Key.Hash != inputKey)
        {
            throw new JobException(
                $"On {Environment.MachineName} the input is not what it was when the work was planned; leave the "
                + "files alone during a run, and keep them where all nodes see them.");
        }
    }

    public override bool Complete(RunContext run, IWorkList work)
    {
        int[] own = [.. Enumerable.Range(0, work.Count).Where(index => names.Contains(work.NameOf(index)))];
        run.Workers.For(own.Length, place => Finish(work, own[place]), work.MostAtOnce);
        return false;
    }

    public override void StopUnfinished(RunContext run, SurveyCatalog catalog)
    {
        if (!restarts.IsEmpty)
        {
            restarts.ToList().ForEach(restart => restart.Correct());
            new Corrections(run, catalog).Propose();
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
        catch (RestartException restart)
        {
            // Only a coordinator may plan again. Most other items do not depend on the file, and stay of use.
            restarts.Enqueue(restart);
        }

        finished[work.NameOf(index)] = true;
    }
}
