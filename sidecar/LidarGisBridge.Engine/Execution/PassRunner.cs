using LidarGisBridge.Engine.Blocks;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Memory;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Gdal;

namespace LidarGisBridge.Engine.Execution;

/// <summary>Computes or reloads the tasks of one pass, then has its collectors merge their partial results.</summary>
/// <param name="number">From 1.</param>
/// <param name="weight">The pass's fraction of the run's progress.</param>
internal sealed class PassRunner(Job job, Pass pass, int number, List<PassTask> tasks, double weight) : IWorkList
{
    private readonly RunContext run = job.Run;
    private readonly string folder = job.State.Folder;
    private readonly double weightPerSize = weight / tasks.Sum(task => task.Size);
    private readonly SavedTask?[] results = new SavedTask?[tasks.Count];
    private readonly PassRecord? record = job.Run.IsOnCluster ? new PassRecord(job, number) : null;

    public string Label => $"chunks of pass {number}";

    public int Count => tasks.Count;

    public required int MostAtOnce { get; init; }

    public ReadSchedule? Schedule { get; init; }

    public string NameOf(int index) => $"{job.State.CallKey}/{FileNameOf(index)}";

    public double WeightOf(int index) => tasks[index].Size * weightPerSize;

    /// <summary>Returns whether every task has its result, or is known to have failed.</summary>
    public bool Complete(Executor executor)
    {
        if (record?.TryLoad(results, PathOf) == true)
        {
            foreach (int index in Enumerable.Range(0, Count).Where(index => results[index] is null))
            {
                Fail(index, record.FindFailure(index)!);
            }

            run.Progress.Advance(weight);
            return true;
        }

        if (!executor.Complete(run, this))
        {
            return false;
        }

        record?.Save(results);
        return true;
    }

    public bool TryReuse(int index)
    {
        if (SavedTask.TryLoad(PathOf(index)) is { } saved && saved.Key == KeyOf(index, saved.Log))
        {
            results[index] = saved;
        }
        else if (run.ContinuesOnError && record?.FindFailure(index) is { } message)
        {
            Fail(index, message);
        }
        else
        {
            return false;
        }

        MarkDone(index);
        run.Progress.Advance(WeightOf(index));
        return true;
    }

    public void Compute(int index)
    {
        try
        {
            results[index] = SavedTask.Compute(
                PathOf(index), (output, log) => Collect(index, output, log), log => KeyOf(index, log));
            run.Work.HasResults = true;
        }
        catch (Exception error) when (run.ContinuesOnError
            && error is (JobException and not UsageException) or GdalException)
        {
            record?.SaveFailure(index, error.Message);
            Fail(index, error.Message);
        }

        MarkDone(index);
        MemoryLease.AfterTask();
    }

    public void Merge()
    {
        if (results.All(task => task is null) && job.Inputs.Failures is [var first, ..])
        {
            throw new JobException(first.Message);
        }

        job.State.Merge(pass, results);
    }

    private string FileNameOf(int index) => $"pass-{number}-{tasks[index].Name}";

    private string PathOf(int index) => Path.Join(folder, FileNameOf(index));

    private ResumeKey KeyOf(int index, TaskLog log) => job.State.PassesKey.With(tasks[index].DescribeInputs(log));

    private void MarkDone(int index)
    {
        if (Schedule is { } schedule)
        {
            pass.PutAway(schedule.MarkDone(index), box => schedule.NextUseOf(box, index));
        }
    }

    private void Fail(int index, string message) =>
        job.Inputs.AddFailure(new Failure(null, tasks[index].Box, message));

    private void Collect(int index, PartialResultWriter output, TaskLog log)
    {
        ITaskCollector[] collecting = [.. pass.Plan.Collectors.Select(collector => collector.Begin())];
        void ForEach(Action<ITaskCollector> action)
        {
            for (output.Owner = 0; output.Owner < collecting.Length; output.Owner++)
            {
                action(collecting[output.Owner]);
            }
        }

        try
        {
            foreach ((Chunk chunk, double fraction) in tasks[index].Open(log))
            {
                using (chunk)
                {
                    ForEach(each => each.Add(chunk, output));
                }

                run.Progress.Advance(WeightOf(index) * fraction);
            }

            ForEach(each => each.Finish(output));
        }
        finally
        {
            ForEach(each => each.Dispose());
        }
    }
}
