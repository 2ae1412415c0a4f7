using System.Security.Cryptography;
using System.Text;

namespace LidarGisBridge.Engine.Execution;

/// <summary>
/// OUTPUT.work: saved tasks, outputs that are not complete yet, and scratch files. It appears at first use, is locked
/// while a run has it, and stays afterwards only if there is something to resume.
/// </summary>
internal sealed class WorkFolder(string path, bool resumes) : IDisposable
{
    public const string Suffix = ".work";
    private const string MarkerName = "lidarbridge.lock";
    private const string ScratchName = "scratch";

    private readonly Lock gate = new();
    private readonly List<string> createdParents = [];
    private FileStream? marker;

    /// <summary>Whether it holds a finished task or file, of this run or an earlier one.</summary>
    public bool HasResults { get; set; }

    /// <summary>Whether to leave it for a later run to resume.</summary>
    public bool Keep { get; set; }

    public string Scratch => Subfolder(ScratchName);

    /// <summary>Only a folder with our marker is ever emptied or removed.</summary>
    public static bool IsOne(string folder) => File.Exists(Path.Join(folder, MarkerName));

    /// <summary>A short name for any text.</summary>
    public static string Hash(string text) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, 12);

    public string Subfolder(string name)
    {
        lock (gate)
        {
            marker ??= Open();
        }

        return Directory.CreateDirectory(Path.Join(path, name)).FullName;
    }

    public string NewScratchFile() => Path.Join(Scratch, Path.GetRandomFileName());

    public void Dispose()
    {
        if (marker is null)
        {
            return;
        }

        try
        {
            Empty(all: !(Keep && HasResults));
            marker.Dispose();
            if (!(Keep && HasResults))
            {
                Directory.Delete(path, recursive: true);
                RemoveEmptyParents();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The run's own outcome matters more, and the next run of the call clears what is left.
            marker.Dispose();
        }
    }

    private FileStream Open()
    {
        for (string? parent = Path.GetDirectoryName(path); parent is not null
            && !Path.Exists(parent); parent = Path.GetDirectoryName(parent))
        {
            createdParents.Add(parent);
        }

        if (File.Exists(path)
            || (Directory.Exists(path) && !IsOne(path) && Directory.EnumerateFileSystemEntries(path).Any()))
        {
            throw new JobException(
                $"{path} is in the way of the run's own work folder; move it, or choose another output.");
        }

        Create();
        FileStream locked = Lock();
        Empty(all: !resumes);
        HasResults = Directory.EnumerateDirectories(path).Any();
        return locked;
    }

    private void Create()
    {
        string output = path[..^Suffix.Length];
        try
        {
            Directory.CreateDirectory(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException && Directory.Exists(output))
        {
            // An output folder can be writable when the one above it is not, as a home folder is.
            path = Path.Join(output, "lidarbridge" + Suffix);
            Directory.CreateDirectory(path);
        }
    }

    private FileStream Lock()
    {
        try
        {
            return new FileStream(Path.Join(path, MarkerName), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException error) when (IsOne(path))
        {
            throw new JobException($"Another run is writing to {path}; wait for it, or choose another output.", error);
        }
    }

    private void RemoveEmptyParents()
    {
        foreach (string parent in createdParents.TakeWhile(parent =>
            !Directory.EnumerateFileSystemEntries(parent).Any()))
        {
            Directory.Delete(parent);
        }
    }

    private void Empty(bool all)
    {
        foreach (string folder in Directory.GetDirectories(path)
            .Where(folder => all || Path.GetFileName(folder) == ScratchName))
        {
            Directory.Delete(folder, recursive: true);
        }
    }
}
