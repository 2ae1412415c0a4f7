using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Results;

/// <summary>
/// The result of one task as a file: its partial results, then a list of them. The file gets its name when complete.
/// </summary>
/// <param name="Key">Identifies the inputs that it was computed from.</param>
internal sealed record SavedTask(ResumeKey Key, TaskLog Log, IReadOnlyList<PartialResult> Results)
{
    private const long EndMark = 0x6B7361745F646E65;
    private const int TrailerSize = 2 * sizeof(long);

    public static SavedTask Compute(
        string path, Action<PartialResultWriter, TaskLog> work, Func<TaskLog, ResumeKey> keyOf)
    {
        string partial = AtomicFile.PartialNameFor(path);
        SavedTask task;
        using (var output = new PartialResultWriter(partial, path))
        {
            var log = new TaskLog();
            work(output, log);
            task = new SavedTask(keyOf(log), log, output.Results);
            long listOffset = output.Output.BaseStream.Position;
            task.WriteList(output.Output);
            output.Output.Write(listOffset);
            output.Output.Write(EndMark);
        }

        FileHolds.Move(partial, path);
        return task;
    }

    /// <summary>Returns null when the file is missing or, after a power cut, incomplete.</summary>
    public static SavedTask? TryLoad(string path)
    {
        if (new FileInfo(path) is not { Exists: true, Length: > TrailerSize })
        {
            return null;
        }

        using var reader = new BinaryReader(File.OpenRead(path));
        reader.BaseStream.Seek(-TrailerSize, SeekOrigin.End);
        long listOffset = reader.ReadInt64();
        if (reader.ReadInt64() != EndMark)
        {
            return null;
        }

        reader.BaseStream.Position = listOffset;
        return ReadList(reader, path);
    }

    /// <param name="path">The file that holds the partial results.</param>
    public static SavedTask ReadList(BinaryReader reader, string path) => new(
        new ResumeKey(reader.ReadString()),
        TaskLog.Read(reader),
        [.. reader.ReadList<Entry>().Select(entry =>
            new PartialResult(path, entry.Offset, entry.Length, entry.Owner, entry.Bounds, entry.Key, entry.Count))]);

    public void WriteList(BinaryWriter writer)
    {
        writer.Write(Key.Hash);
        Log.Write(writer);
        writer.WriteList<Entry>([.. Results.Select(result =>
            new Entry(result.Offset, result.Length, result.Owner, result.Bounds, result.Key, result.Count))]);
    }

    private readonly record struct Entry(long Offset, int Length, int Owner, Box Bounds, long Key, int Count);
}
