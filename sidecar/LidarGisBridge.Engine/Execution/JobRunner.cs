using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Gdal;

namespace LidarGisBridge.Engine.Execution;

/// <summary>
/// Runs the passes of a job: computes or reloads each task, then has the collectors merge their pieces.
/// </summary>
internal sealed class JobRunner(Job job)
{
    /// <summary>The progress that a pass stands for when it reads no points, beside 1 for one that does.</summary>
    private const double LightPass = 0.15;

    private readonly Run run = job.Run;
    private List<PlannedChunk>? chunks;
    private string? folder;

    public double Weight => job.Weight * job.Passes.Sum(pass => pass.Pass.ReadsPoints ? 1 : LightPass);

    private string Folder => folder ??= run.Work.Subfolder(job.Identity);

    public void Run()
    {
        int pointPasses = job.Passes.Count(pass => pass.Pass.ReadsPoints);
        if (pointPasses > 1)
        {
            run.Note(
                $"The points are read {pointPasses} times, because a step needs a value from the whole survey first.");
        }

        foreach ((int number, (Pass pass, bool streams)) in job.Passes.Index())
        {
            string count = job.Passes.Count > 1 ? $" (pass {number + 1} of {job.Passes.Count})" : "";
            run.Progress.Begin((pass.ReadsPoints ? "Reading points" : "Processing") + count);
            RunPass(number, pass, streams);
        }

        job.Graph.Stages.OfType<FinishedPoints>().ToList().ForEach(finished => finished.Prepare());
    }

    private void RunPass(int number, Pass pass, bool streams)
    {
        job.Prepare(pass);
        List<PassTask> tasks = streams
            ? PassTask.ForBlocks(pass, job.Region.Intersect(job.Points!.Bounds))
            : PassTask.ForChunks(pass, chunks ??= SavedPlan.LoadOrMake(Path.Join(Folder, "plan"), job));
        run.AllowBlocks(streams ? 0 : pass.CachedBytesPerPoint, job.Survey);
        double weightPerSize = job.Weight * (pass.ReadsPoints ? 1 : LightPass) / tasks.Sum(task => task.Size);
        var results = new SavedTask?[tasks.Count];
        int reused = 0;
        run.Workers.For(tasks.Count, RunOne, streams ? int.MaxValue : ChunksAtOnce(pass));
        if (reused > 0 && run.Arguments.Get(Declarations.Common.Resume))
        {
            run.Note($"Resumed: {reused:N0} of {tasks.Count:N0} chunks of pass {number + 1} were already done.");
        }

        Merge(pass, results);

        void RunOne(int index)
        {
            PassTask task = tasks[index];
            string path = Path.Join(Folder, $"pass-{number + 1}-{task.Name}");
            string StampOf(TaskLog log) => WorkFolder.Hash($"{job.History} {task.DescribeInputs(log)}");
            if (SavedTask.TryLoad(path) is { } saved && saved.Stamp == StampOf(saved.Log))
            {
                results[index] = saved;
                Interlocked.Increment(ref reused);
                run.Progress.Advance(task.Size * weightPerSize);
                return;
            }

            results[index] = Guard(task, () => SavedTask.Compute(
                path, (pieces, log) => Compute(pass, task, pieces, log, task.Size * weightPerSize), StampOf));
        }
    }

    private void Compute(Pass pass, PassTask task, PieceWriter pieces, TaskLog log, double weight)
    {
        ICollecting[] collecting = [.. pass.Roots.Cast<Collector>().Select(collector => collector.Begin())];
        void ForEach(Action<ICollecting> action)
        {
            for (pieces.Owner = 0; pieces.Owner < collecting.Length; pieces.Owner++)
            {
                action(collecting[pieces.Owner]);
            }
        }

        try
        {
            foreach ((Chunk chunk, double share) in task.Open(log))
            {
                using (chunk)
                {
                    ForEach(each => each.Add(chunk, pieces));
                }

                run.Progress.Advance(weight * share);
            }

            ForEach(each => each.Finish(pieces));
        }
        finally
        {
            ForEach(each => each.Dispose());
        }
    }

    private SavedTask? Guard(PassTask task, Func<SavedTask> compute)
    {
        try
        {
            SavedTask saved = compute();
            run.Work.HasResults = true;
            return saved;
        }
        catch (Exception error) when (run.ContinuesOnError
            && error is (JobException and not UsageException) or GdalException)
        {
            job.AddFailure(new Failure(null, task.Box, error.Message));
            return null;
        }
    }

    private int ChunksAtOnce(Pass pass)
    {
        long largest = chunks!.Select(chunk => chunk.PointCount).DefaultIfEmpty().Max() * pass.BytesPerPoint;
        return (int)Math.Clamp(run.Memory.ForChunks / Math.Max(largest, 1), 1, run.Threads);
    }

    private void Merge(Pass pass, SavedTask?[] results)
    {
        var total = new TaskLog();
        SavedTask[] done = [.. results.OfType<SavedTask>()];
        Array.ForEach(done, task => total.Add(task.Log));
        if (done.Length == 0 && job.Failures.Count > 0)
        {
            throw new JobException(job.Failures[0].Message);
        }

        job.Record(string.Join(' ', results.Select(task => task?.Stamp ?? "failed")));
        ILookup<int, Piece> pieces = done.SelectMany(task => task.Pieces).ToLookup(piece => piece.Owner);
        foreach ((int owner, Collector collector) in pass.Roots.Cast<Collector>().Index())
        {
            collector.Merge([.. pieces[owner]], job);
        }

        job.Conclude(pass, total);
    }
}
