using LidarGisBridge.Engine.Blocks;
using LidarGisBridge.Engine.Memory;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Execution;

/// <summary>Runs the passes of a job in turn.</summary>
internal sealed class JobRunner(Job job, Executor executor)
{
    public const int AllPasses = int.MaxValue;

    /// <summary>The progress that a pass stands for when it reads no points, beside 1 for one that does.</summary>
    private const double LightPass = 0.15;

    private readonly RunContext run = job.Run;
    private readonly Memo plans = new();

    public double Weight => job.Passes.Sum(WeightOf);

    /// <summary>
    /// Returns the number of passes merged. That is fewer than <see cref="AllPasses"/> only on a cluster, where
    /// other processes have yet to compute the next one.
    /// </summary>
    /// <param name="mostMerged">That of the job before, whose numbers this one's go on from.</param>
    public int Run(int mostMerged)
    {
        int pointPasses = job.Passes.Count(pass => pass.ReadsPoints);
        if (pointPasses > 1 && executor.NotesPasses)
        {
            run.Note(
                $"The points are read {pointPasses} times, because a step needs a value from the whole survey first.");
        }

        foreach ((int merged, Pass pass) in job.Passes.Index())
        {
            string count = job.Passes.Count > 1 ? $" (pass {merged + 1} of {job.Passes.Count})" : "";
            run.Progress.Begin((pass.ReadsPoints ? "Reading points" : "Processing") + count);
            PassRunner runner = Prepare(pass, merged + 1);
            if (!runner.Complete(executor) || merged == mostMerged)
            {
                return merged;
            }

            runner.Merge();
        }

        return mostMerged;
    }

    private double WeightOf(Pass pass) => job.Weight * (pass.ReadsPoints ? 1 : LightPass);

    private bool SharesBlocksWithNext(Pass pass) =>
        job.Passes.SkipWhile(each => each != pass).ElementAtOrDefault(1)?.UsesEarlierBlocks == true;

    private PassRunner Prepare(Pass pass, int number)
    {
        MemoryLease memory = job.Inputs.Memory;
        if (!pass.ReadsPoints)
        {
            memory.BeforeCellsAndFeatures(run.Workers);
        }

        job.State.Prepare(pass);
        if (pass.Plan.StreamedSurvey is not null)
        {
            Box region = pass.Scope.Bounds.Expand(job.Margin).Intersect(pass.Bounds);
            List<PassTask> tasks = PassTask.ForBlocks(pass, region);
            memory.BeforeReadingPoints(0);
            return new PassRunner(job, pass, number, tasks, WeightOf(pass)) { MostAtOnce = int.MaxValue };
        }

        List<PlannedChunk> chunks = plans.GetOrAdd(pass.Plan.SpansSurvey, () => SavedPlan.LoadOrMake(job, pass));
        long largest = chunks.Select(chunk => chunk.PointCount).DefaultIfEmpty().Max() * pass.BytesPerPoint;
        bool keepsAll = pass.UsesEarlierBlocks || SharesBlocksWithNext(pass);
        memory.BeforeReadingPoints(keepsAll ? long.MaxValue : pass.PointsWorthCaching, largest);
        return new PassRunner(job, pass, number, PassTask.ForChunks(job, pass, chunks), WeightOf(pass))
        {
            MostAtOnce = run.Memory.CountThatFits(largest, run.Threads),
            Schedule = ScheduleOf(pass, chunks),
        };
    }

    /// <summary>
    /// A pass has no schedule if all blocks are worth keeping for a later pass or run, or if other processes have some
    /// of its chunks.
    /// </summary>
    private ReadSchedule? ScheduleOf(Pass pass, List<PlannedChunk> chunks)
    {
        if (!pass.ReadsPoints || job.Inputs.Memory.KeepsBlocksAfterRun || run.IsOnCluster)
        {
            return null;
        }

        long cached = pass.Surveys.Sum(survey => survey.PointsWorthCaching);
        bool fitsCache = chunks.Sum(chunk => chunk.PointCount) <= cached;
        bool servesLaterPass =
            SharesBlocksWithNext(pass) || (fitsCache && pass != job.Passes.Last(each => each.ReadsPoints));

        // Twice the margin leaves room for buffers to grow.
        return servesLaterPass ? null : new ReadSchedule(chunks, 2 * pass.Margin, horizon: cached / 2);
    }
}
