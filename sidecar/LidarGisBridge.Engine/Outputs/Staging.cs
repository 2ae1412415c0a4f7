using System.Collections.Concurrent;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Gdal;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>
/// Outputs are written inside the work folder, and all get their names together at the end. Until then nothing looks
/// finished, and earlier results stay whole.
/// </summary>
internal sealed class Staging(WorkFolder work)
{
    private readonly ConcurrentDictionary<string, string?> stagedByPath = [];

    /// <summary>Where a finished file is for now; null if it was left out.</summary>
    public string? Find(string path) => stagedByPath.GetValueOrDefault(path);

    /// <summary>Whether it has been written, reused or left out.</summary>
    public bool IsSettled(OutputFile file) => stagedByPath.ContainsKey(file.Path);

    /// <summary>Takes the file as another process left it, if its receipt shows that it still holds.</summary>
    public bool TryReuse(OutputFile file)
    {
        if (file.Key is null)
        {
            return false;
        }

        string staged = PlaceOf(file);
        AtomicFile.TryRead(ReceiptOf(staged), receipt =>
        {
            (string key, bool hasContent) = (receipt.ReadString(), receipt.ReadBoolean());
            if (key == file.Key().Hash && (!hasContent || File.Exists(staged)))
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
        string? key = file.Key is null ? null : file.Key().Hash;
        File.Delete(ReceiptOf(staged));
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }

        Directory.CreateDirectory(folder);
        bool hasContent = WriteWhole(file, staged);
        stagedByPath[file.Path] = hasContent ? staged : null;
        if (key is not null)
        {
            AtomicFile.Write(ReceiptOf(staged), receipt =>
            {
                receipt.Write(key);
                receipt.Write(hasContent);
                file.Logs.ToList().ForEach(log => log.Write(receipt));
            });
            work.HasResults = true;
        }
    }

    /// <summary>Gives all the files their names and removes the outdated ones, or changes nothing.</summary>
    public void Publish(IEnumerable<string> paths, IEnumerable<string> outdated)
    {
        using var publication = new Publication();
        foreach (string path in paths)
        {
            publication.Add(stagedByPath[path]!, path);
        }

        foreach (string path in outdated)
        {
            publication.Remove(path);
        }

        publication.Commit();
    }

    /// <summary>Returns whether the file has content, which is then on the disk to its last byte.</summary>
    private static bool WriteWhole(OutputFile file, string staged)
    {
        string folder = Path.GetDirectoryName(staged)!;
        try
        {
            if (!file.Write(staged))
            {
                return false;
            }
        }
        catch (GdalException)
        {
            Disk.RequireRoom(folder);
            throw;
        }

        Disk.RequireRoom(folder);
        Disk.Flush(folder);
        return true;
    }

    private static string ReceiptOf(string staged) => Path.GetDirectoryName(staged) + ".done";

    /// <summary>
    /// Each file has a folder to itself, because some formats put further files beside the one named.
    /// </summary>
    private string PlaceOf(OutputFile file) =>
        Path.Join(work.Subfolder("outputs"), ResumeKey.Of(file.Path).Hash, Path.GetFileName(file.Path));
}
