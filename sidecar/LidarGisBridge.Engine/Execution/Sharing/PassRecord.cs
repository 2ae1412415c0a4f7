using LidarGisBridge.Engine.Jobs;

namespace LidarGisBridge.Engine.Execution.Sharing;

/// <summary>
/// What the processes of a shared run tell one another about a pass: which tasks failed and, once it is complete, the
/// lists of all its tasks in one file. Without that, every share of a later pass would open every task of this one.
/// </summary>
internal sealed class PassRecord(Job job, int number)
{
    private readonly string path = Path.Join(
        job.Run.Work.Subfolder(Path.Join(WorkFolder.ClusterName, "passes")),
        WorkFolder.Hash($"{job.Identity} {number} {job.Premises}"));

    public void SaveFailure(int index, string message) =>
        WholeFile.Write($"{path}-{index}", writer => writer.Write(message));

    public string? FindFailure(int index)
    {
        string? message = null;
        WholeFile.TryRead($"{path}-{index}", reader => message = reader.ReadString());
        return message;
    }

    /// <param name="results">Null for a task that failed.</param>
    public void Save(SavedTask?[] results) => WholeFile.Write(path, writer =>
    {
        foreach (SavedTask? task in results)
        {
            writer.Write(task is not null);
            task?.WriteList(writer);
        }
    });

    public bool TryLoad(SavedTask?[] results, Func<int, string> pathOf) => WholeFile.TryRead(path, reader =>
    {
        for (int index = 0; index < results.Length; index++)
        {
            results[index] = reader.ReadBoolean() ? SavedTask.ReadList(reader, pathOf(index)) : null;
        }
    });
}
