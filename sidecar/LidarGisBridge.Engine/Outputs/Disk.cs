using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Gdal.Native;
using Microsoft.Win32.SafeHandles;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>Makes sure that what was written has reached the disk, whatever wrote it.</summary>
internal static class Disk
{
    private const int BlockSize = 4096;

    /// <summary>
    /// Throws the system's own error if a file in the folder cannot grow by a block. Some of GDAL's drivers ignore a
    /// full disk, a quota or a limit on a file's size, and others report it as something else.
    /// </summary>
    public static void RequireRoom(string folder) => ForEachFile(folder, SearchOption.TopDirectoryOnly, file =>
    {
        long length = RandomAccess.GetLength(file);
        RandomAccess.Write(file, new byte[BlockSize], length);
        RandomAccess.SetLength(file, length);
    });

    /// <summary>
    /// A network drive reports a failed write only now, and a power cut can then no longer empty a file.
    /// </summary>
    public static void Flush(string folder) =>
        ForEachFile(folder, SearchOption.AllDirectories, RandomAccess.FlushToDisk);

    /// <summary>Returns the system's reason for a failed write and the way out, as the end of a sentence.</summary>
    public static string Explain(Exception error) => $"({error.Message.TrimEnd('.')}); " + error switch
    {
        UnauthorizedAccessException => "check the folder's permissions, or choose another output.",
        PathTooLongException => "choose a shorter name.",
        _ when GdalLibrary.MeansFullDisk(error.HResult) =>
            "free some space there, or choose an output on another disk.",
        _ => "put that right, or choose another output.",
    };

    private static void ForEachFile(string folder, SearchOption depth, Action<SafeFileHandle> use)
    {
        foreach (string path in Directory.GetFiles(folder, "*", depth))
        {
            FileHolds.WaitFor(() =>
            {
                using SafeFileHandle file = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                use(file);
            });
        }
    }
}
