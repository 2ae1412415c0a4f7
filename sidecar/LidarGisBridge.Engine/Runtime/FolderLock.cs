using System.Diagnostics;

namespace LidarGisBridge.Engine.Runtime;

/// <summary>
/// Keeps other runs out of a work folder. A run that is cancelled says so beside its lock, and the next run then waits
/// for it to stop.
/// </summary>
internal sealed class FolderLock : IDisposable
{
    public const string FileName = "lidarbridge.lock";

    private const string StoppingName = "stopping";

    /// <summary>The word to cancel may reach a run a moment after the next has started.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    private readonly FileStream file;
    private readonly string stopping;
    private readonly CancellationTokenRegistration onCancelling;

    private FolderLock(FileStream file, string stopping, CancellationToken cancellation)
    {
        (this.file, this.stopping) = (file, stopping);
        File.Delete(stopping);
        onCancelling = cancellation.Register(() => WorkFolder.Tidy(() => File.WriteAllBytes(stopping, [])));
    }

    public static bool Owns(string file) => Path.GetFileName(file) is FileName or StoppingName;

    /// <summary>Makes the folder if need be, since the run before may have removed it meanwhile.</summary>
    public static FolderLock Take(string folder, CancellationToken cancellation)
    {
        string stopping = Path.Join(folder, StoppingName);
        for (long start = Stopwatch.GetTimestamp(); ; Thread.Sleep(Pause))
        {
            cancellation.ThrowIfCancellationRequested();
            if (TryOpen(folder) is { } file)
            {
                return new FolderLock(file, stopping, cancellation);
            }

            if (File.Exists(stopping))
            {
                start = Stopwatch.GetTimestamp();
            }
            else if (Stopwatch.GetElapsedTime(start) > Grace)
            {
                throw new JobException($"Another run is writing to {folder}; wait for it, or choose another output.");
            }
        }
    }

    /// <summary>Removes the lock's file as well, but never one that the next run has taken.</summary>
    public void Remove()
    {
        // Windows refuses to delete a file that is locked, whereas other systems would let a lock outlive its file.
        if (OperatingSystem.IsWindows())
        {
            Dispose();
        }

        StopAnnouncing();
        File.Delete(file.Name);
        Dispose();
    }

    public void Dispose()
    {
        StopAnnouncing();
        file.Dispose();
    }

    private static FileStream? TryOpen(string folder)
    {
        string path = Path.Join(folder, FileName);
        try
        {
            Directory.CreateDirectory(folder);
            var file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            if (File.Exists(path))
            {
                return file;
            }

            file.Dispose();
            return null;
        }
        catch (IOException error) when (error is DirectoryNotFoundException || File.Exists(path))
        {
            return null;
        }
    }

    private void StopAnnouncing()
    {
        onCancelling.Dispose();
        if (file.CanWrite)
        {
            WorkFolder.Tidy(() => File.Delete(stopping));
        }
    }
}
