using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Planning;

namespace LidarGisBridge.Engine.Execution;

/// <summary>Runs the passes of a job in turn.</summary>
internal sealed class JobRunner(Job job)
{
    public const int AllPasses = int.MaxValue;

    /// <summary>The progress that a pass stands for when it reads no points, beside 1 for one that does.</summary>
    private const double LightPass = 0.15;

    private readonly Run run = job.Run;
    private List<PlannedChunk>? chunks;

    public double Weight => job.Passes.Sum(WeightOf);

    /// <summary>
    /// Returns the number of passes merged. That is fewer than <see cref="AllPasses"/> only in a shared run, where
    /// other processes have yet to compute the next one.
    /// </summary>
    /// <param name="mostMerged">That of the job before, whose numbers this one's go on from.</param>
    public int Run(int mostMerged)
    {
        int pointPasses = job.Passes.Count(pass => pass.ReadsPoints);
        if (pointPasses > 1)
        {
            run.Note(
                $"The points are read {pointPasses} times, because a step needs a value from the whole survey first.");
        }

        foreach ((int merged, Pass pass) in job.Passes.Index())
        {
            string count = job.Passes.Count > 1 ? $" (pass {merged + 1} of {job.Passes.Count})" : "";
            run.Progress.Begin((pass.ReadsPoints ? "Reading points" : "Processing") + count);
            PassRunner runner = Prepare(pass, merged + 1);
            if (!runner.Complete() || merged == mostMerged)
            {
                return merged;
            }

            runner.Merge();
        }

        job.Graph.Stages.OfType<FinishedPoints>().ToList().ForEach(finished => finished.Prepare());
        return mostMerged;
    }

    private double WeightOf(Pass pass) => job.Weight * (pass.ReadsPoints ? 1 : LightPass);

    private PassRunner Prepare(Pass pass, int number)
    {
        if (!pass.ReadsPoints)
        {
            run.ReleasePoints();
        }

        job.Prepare(pass);
        List<PassTask> tasks = pass.Streams
            ? PassTask.ForBlocks(pass, job.Region.Intersect(job.Points!.Bounds))
            : PassTask.ForChunks(pass, chunks ??= SavedPlan.LoadOrMake(Path.Join(job.Folder, "plan"), job));
        run.AllowBlocks(pass.Streams ? 0 : pass.ViewCount, job.Survey);
        return new PassRunner(pass, number, tasks, WeightOf(pass))
        {
            MostAtOnce = pass.Streams ? int.MaxValue : ChunksAtOnce(pass),
            Agenda = AgendaOf(pass),
        };
    }

    /// <summary>
    /// None where all blocks are worth keeping, for a later pass or run, or where other processes have some chunks.
    /// </summary>
    private Agenda? AgendaOf(Pass pass)
    {
        if (pass.Streams || !pass.ReadsPoints || run.Session.IsWarm || run.Role.IsShared)
        {
            return null;
        }

        long cached = job.Survey!.PointsWorthCaching;
        bool servesLaterPass = pass != job.Passes.Last(each => each.ReadsPoints)
            && chunks!.Sum(chunk => chunk.PointCount) <= cached;

        // Twice the margin leaves room for buffers to grow.
        return servesLaterPass ? null : new Agenda(chunks!, 2 * pass.Margin, horizon: cached / 2);
    }

    private int ChunksAtOnce(Pass pass)
    {
        long largest = chunks!.Select(chunk => chunk.PointCount).DefaultIfEmpty().Max() * pass.BytesPerPoint;
        return (int)Math.Clamp(run.Memory.ForChunks / Math.Max(largest, 1), 1, run.Threads);
    }
}
