using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Engine.Execution;

/// <summary>
/// What the processes of a cluster tell one another about a pass: which tasks failed and, once it is complete, the
/// lists of all its tasks in one file. Without that, every worker of a later pass would open every task of this one.
/// </summary>
internal sealed class PassRecord(Job job, int number)
{
    private readonly string path = Path.Join(
        job.Run.Work.Subfolder(Path.Join(WorkFolder.ClusterName, "passes")),
        job.State.FullKey.With(number).Hash);

    public void SaveFailure(int index, string message) =>
        AtomicFile.Write($"{path}-{index}", writer => writer.Write(message));

    public string? FindFailure(int index)
    {
        string? message = null;
        AtomicFile.TryRead($"{path}-{index}", reader => message = reader.ReadString());
        return message;
    }

    /// <param name="results">Null for a task that failed.</param>
    public void Save(SavedTask?[] results) => AtomicFile.Write(path, writer =>
    {
        foreach (SavedTask? task in results)
        {
            writer.Write(task is not null);
            task?.WriteList(writer);
        }
    });

    public bool TryLoad(SavedTask?[] results, Func<int, string> pathOf) => AtomicFile.TryRead(path, reader =>
    {
        for (int index = 0; index < results.Length; index++)
        {
            results[index] = reader.ReadBoolean() ? SavedTask.ReadList(reader, pathOf(index)) : null;
        }
    });
}
