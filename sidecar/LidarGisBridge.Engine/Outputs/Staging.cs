using System.Collections.Concurrent;
using LidarGisBridge.Engine.Execution;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>
/// Outputs are written inside the work folder, and all get their names together at the end. Until then nothing looks
/// finished, and earlier results stay whole.
/// </summary>
internal sealed class Staging(WorkFolder work)
{
    /// <summary>
    /// Files that describe an earlier result of the same name, and would be wrong beside the new one.
    /// </summary>
    private static readonly string[] Companions = [".aux.xml", ".ovr", "-wal", "-shm", "-journal"];

    private readonly ConcurrentDictionary<string, string?> stagedByPath = [];

    /// <summary>Where a finished file is for now; null if it was left out.</summary>
    public string? Find(string path) => stagedByPath.GetValueOrDefault(path);

    /// <summary>Whether it has been written, reused or left out.</summary>
    public bool IsSettled(OutputFile file) => stagedByPath.ContainsKey(file.Path);

    /// <summary>Takes the file as another process left it, if its receipt shows that it still holds.</summary>
    public bool TryReuse(OutputFile file)
    {
        if (file.Stamp is null)
        {
            return false;
        }

        string staged = PlaceOf(file);
        WholeFile.TryRead(ReceiptOf(staged), receipt =>
        {
            (string stamp, bool hasContent) = (receipt.ReadString(), receipt.ReadBoolean());
            if (stamp == WorkFolder.Hash(file.Stamp()) && (!hasContent || File.Exists(staged)))
            {
                file.Logs.ToList().ForEach(log => log.Add(TaskLog.Read(receipt)));
                stagedByPath[file.Path] = hasContent ? staged : null;
            }
        });
        return IsSettled(file);
    }

    public void Write(OutputFile file)
    {
        string staged = PlaceOf(file);
        string folder = Path.GetDirectoryName(staged)!;
        string? stamp = file.Stamp is null ? null : WorkFolder.Hash(file.Stamp());
        File.Delete(ReceiptOf(staged));
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }

        Directory.CreateDirectory(folder);
        bool hasContent = file.Write(staged);
        stagedByPath[file.Path] = hasContent ? staged : null;
        if (stamp is not null)
        {
            WholeFile.Write(ReceiptOf(staged), receipt =>
            {
                receipt.Write(stamp);
                receipt.Write(hasContent);
                file.Logs.ToList().ForEach(log => log.Write(receipt));
            });
            work.HasResults = true;
        }
    }

    public void Publish(string path)
    {
        string staged = stagedByPath[path]!;
        string folder = Directory.CreateDirectory(Path.GetDirectoryName(path)!).FullName;
        foreach (string entry in Directory.GetFileSystemEntries(Path.GetDirectoryName(staged)!)
            .OrderBy(entry => entry == staged))
        {
            Move(entry, Path.Join(folder, Path.GetFileName(entry)));
        }

        IEnumerable<string> outdated = Companions.Select(suffix => path + suffix);
        bool holdsPoints = Path.GetExtension(path).ToUpperInvariant() is ".LAS" or ".LAZ";
        foreach (string companion in holdsPoints ? [Path.ChangeExtension(path, ".lax")] : outdated)
        {
            // An index beside x.las and x.laz may belong to the other.
            if (!holdsPoints || !File.Exists(Path.ChangeExtension(path, path.EndsWith('s') ? ".laz" : ".las")))
            {
                File.Delete(companion);
            }
        }
    }

    private static string ReceiptOf(string staged) => Path.GetDirectoryName(staged) + ".done";

    private static void Move(string source, string target)
    {
        if (Directory.Exists(source))
        {
            if (Directory.Exists(target))
            {
                Directory.Delete(target, recursive: true);
            }

            Directory.CreateDirectory(target);
            Array.ForEach(Directory.GetFiles(source), file =>
                File.Move(file, Path.Join(target, Path.GetFileName(file))));
            return;
        }

        // From another disk a move is a copy, so it goes by way of a name that nobody takes for the result.
        string near = Path.Join(Path.GetDirectoryName(target), $".{Path.GetRandomFileName()}.partial");
        try
        {
            File.Move(source, near);
            File.Move(near, target, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            File.Delete(near);
            throw new JobException(
                $"{target} cannot be replaced ({error.Message.TrimEnd('.')}); close it in other programs and run "
                + "again.", error);
        }
    }

    /// <summary>
    /// Each file has a folder to itself, because some formats put further files beside the one named.
    /// </summary>
    private string PlaceOf(OutputFile file) =>
        Path.Join(work.Subfolder("outputs"), WorkFolder.Hash(file.Path), Path.GetFileName(file.Path));
}
