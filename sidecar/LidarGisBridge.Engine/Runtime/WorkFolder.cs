namespace LidarGisBridge.Engine.Runtime;

/// <summary>
/// OUTPUT.work: saved tasks, outputs that are not complete yet, and scratch files. It appears at first use, is locked
/// while a run has it, and stays afterwards only if there is something to resume. No process of a run on a cluster
/// lives throughout, so such a run leaves a claim instead.
/// </summary>
/// <param name="joins">Whether another process began the run, so that this one neither locks nor clears it.</param>
/// <param name="hasEnded">Tells whether the cluster jobs that left a claim of some name are over.</param>
internal sealed class WorkFolder(
    string path, bool resumes, bool joins, Func<string, bool> hasEnded, CancellationToken cancellation) : IDisposable
{
    public const string Suffix = ".work";

    /// <summary>The subfolder for what holds for only one call on a cluster, and not for its resumption.</summary>
    public const string ClusterName = "cluster";

    private const string ClaimName = "claim";
    private const string ScratchName = "scratch";

    private readonly Lock gate = new();
    private readonly List<string> createdParents = [];
    private readonly string ownScratch = Path.Join(ScratchName, Path.GetRandomFileName());
    private FolderLock? marker;

    /// <summary>Whether it holds a finished task or file, of this run or an earlier one.</summary>
    public bool HasResults { get; set; }

    /// <summary>Whether to leave it for a later run to resume.</summary>
    public bool Keep { get; set; }

    public string Location => Subfolder("");

    public string Scratch => Subfolder(ownScratch);

    /// <summary>Only a folder with our marker is ever emptied or removed.</summary>
    public static bool IsOne(string folder) => File.Exists(Path.Join(folder, FolderLock.FileName));

    /// <summary>Keeps other runs out until it is released, or the jobs of that name have ended.</summary>
    public static void Claim(string folder, string name) => File.WriteAllText(Path.Join(folder, ClaimName), name);

    public static void Release(string folder) => Tidy(() => File.Delete(Path.Join(folder, ClaimName)));

    /// <summary>Removes the folder at the end of a run on a cluster, whose processes all leave it as it is.</summary>
    public static void Remove(string folder, bool keepsCluster) => Tidy(() =>
    {
        Empty(folder, name => !(keepsCluster && name == ClusterName));
        if (!keepsCluster)
        {
            Directory.Delete(folder, recursive: true);
        }
    });

    public static void Tidy(Action remove)
    {
        try
        {
            remove();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or OperationCanceledException)
        {
            // The run's own outcome matters more, and the next run of the call clears what is left.
        }
    }

    public string Subfolder(string name)
    {
        lock (gate)
        {
            marker ??= joins ? null : Open();
        }

        return Directory.CreateDirectory(Path.Join(path, name)).FullName;
    }

    public string NewScratchFile() => Path.Join(Scratch, Path.GetRandomFileName());

    /// <summary>
    /// Deletes the files on all threads, ahead of the folder. Point changes fill gigabytes, and freeing those is work.
    /// </summary>
    public void Clear(Workers workers) => Tidy(() =>
    {
        string[] files = marker is null ? [] : [.. Directory.GetDirectories(path).SelectMany(Directory.GetFiles)];
        workers.For(files.Length, index => File.Delete(files[index]));
    });

    public void Dispose()
    {
        if (joins)
        {
            Tidy(() => Directory.Delete(Path.Join(path, ownScratch), recursive: true));
        }
        else if (marker is not null)
        {
            Tidy(Keep && HasResults ? () => Directory.Delete(Path.Join(path, ownScratch), recursive: true) : Delete);
            marker.Dispose();
        }
    }

    private static void Empty(string folder, Func<string, bool> removes)
    {
        foreach (string subfolder in Directory.GetDirectories(folder).Where(each => removes(Path.GetFileName(each))))
        {
            Directory.Delete(subfolder, recursive: true);
        }
    }

    private void Delete()
    {
        Empty(path, _ => true);
        Array.ForEach(Array.FindAll(Directory.GetFiles(path), file => !FolderLock.Owns(file)), File.Delete);
        marker!.Remove();

        // This fails if the next run has moved in.
        Directory.Delete(path);
        RemoveEmptyParents();
    }

    private FolderLock Open()
    {
        for (string? parent = Path.GetDirectoryName(path);
            parent is not null && !Path.Exists(parent);
            parent = Path.GetDirectoryName(parent))
        {
            createdParents.Add(parent);
        }

        if (File.Exists(path) || HoldsOtherFiles())
        {
            throw new JobException(
                $"{path} is in the way of the run's own work folder; move it, or choose another output.");
        }

        Create();
        var locked = FolderLock.Take(path, cancellation);
        if (FindClaim() is { } claim)
        {
            locked.Dispose();
            throw new JobException(
                $"The cluster jobs named {claim} are writing to {path}; wait for them, cancel them, or choose "
                + "another output.");
        }

        Release(path);
        Empty(path, name => !resumes || name is ScratchName or ClusterName);
        HasResults = Directory.EnumerateDirectories(path).Any();
        return locked;
    }

    /// <summary>It takes one listing, since the run before may be removing the folder at this moment.</summary>
    private bool HoldsOtherFiles()
    {
        string[] entries = [];
        Tidy(() => entries = Directory.Exists(path) ? Directory.GetFileSystemEntries(path) : []);
        return entries.Length > 0 && !Array.Exists(entries, FolderLock.Owns);
    }

    private string? FindClaim()
    {
        string file = Path.Join(path, ClaimName);
        return File.Exists(file) && File.ReadAllText(file) is var name && !hasEnded(name) ? name : null;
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

    private void RemoveEmptyParents()
    {
        foreach (string parent in createdParents.TakeWhile(parent =>
            !Directory.EnumerateFileSystemEntries(parent).Any()))
        {
            Directory.Delete(parent);
        }
    }
}
