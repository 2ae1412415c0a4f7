using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Execution.Sharing;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Gdal;

namespace LidarGisBridge.Engine.Execution;

/// <summary>Computes or reloads the tasks of one pass, then has its collectors merge their pieces.</summary>
/// <param name="number">From 1.</param>
/// <param name="weight">The pass's share of the run's progress.</param>
internal sealed class PassRunner(Pass pass, int number, List<PassTask> tasks, double weight) : IWorkList
{
    private readonly Job job = pass.Job;
    private readonly Run run = pass.Job.Run;
    private readonly string folder = pass.Job.Folder;
    private readonly double weightPerSize = weight / tasks.Sum(task => task.Size);
    private readonly SavedTask?[] results = new SavedTask?[tasks.Count];
    private readonly PassRecord? record = pass.Job.Run.Role.IsShared ? new PassRecord(pass.Job, number) : null;

    public string Label => $"chunks of pass {number}";

    public int Count => tasks.Count;

    public required int MostAtOnce { get; init; }

    public Agenda? Agenda { get; init; }

    public string NameOf(int index) => $"{job.Identity}/{FileNameOf(index)}";

    public double WeightOf(int index) => tasks[index].Size * weightPerSize;

    /// <summary>Returns whether every task has its result, or is known to have failed.</summary>
    public bool Complete()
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

        if (!run.Role.Complete(run, this))
        {
            return false;
        }

        record?.Save(results);
        return true;
    }

    public bool TryReuse(int index)
    {
        if (SavedTask.TryLoad(PathOf(index)) is { } saved && saved.Stamp == StampOf(index, saved.Log))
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

        TickOff(index);
        run.Progress.Advance(WeightOf(index));
        return true;
    }

    public void Compute(int index)
    {
        try
        {
            results[index] = SavedTask.Compute(
                PathOf(index), (pieces, log) => Collect(index, pieces, log), log => StampOf(index, log));
            run.Work.HasResults = true;
        }
        catch (Exception error) when (run.ContinuesOnError
            && error is (JobException and not UsageException) or GdalException)
        {
            record?.SaveFailure(index, error.Message);
            Fail(index, error.Message);
        }

        TickOff(index);
        Garbage.CollectIfPiledUp();
    }

    public void Merge()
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

    private string FileNameOf(int index) => $"pass-{number}-{tasks[index].Name}";

    private string PathOf(int index) => Path.Join(folder, FileNameOf(index));

    private string StampOf(int index, TaskLog log) =>
        WorkFolder.Hash($"{job.History} {tasks[index].DescribeInputs(log)}");

    private void TickOff(int index)
    {
        if (Agenda is { } agenda)
        {
            pass.Reader.PutAway(agenda.TickOff(index), box => agenda.NextUseOf(box, index));
        }
    }

    private void Fail(int index, string message) => job.AddFailure(new Failure(null, tasks[index].Box, message));

    private void Collect(int index, PieceWriter pieces, TaskLog log)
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
            foreach ((Chunk chunk, double share) in tasks[index].Open(log))
            {
                using (chunk)
                {
                    ForEach(each => each.Add(chunk, pieces));
                }

                run.Progress.Advance(WeightOf(index) * share);
            }

            ForEach(each => each.Finish(pieces));
        }
        finally
        {
            ForEach(each => each.Dispose());
        }
    }
}
