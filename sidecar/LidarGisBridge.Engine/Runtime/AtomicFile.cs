namespace LidarGisBridge.Engine.Runtime;

/// <summary>Files of the work folder that another process must see complete or not at all.</summary>
internal static class AtomicFile
{
    /// <summary>
    /// Returns a name that is never the same twice, since a node that was taken for dead may still be writing.
    /// </summary>
    public static string PartialNameFor(string path) => $"{path}.{Guid.NewGuid():N}.partial";

    public static void Write(string path, Action<BinaryWriter> write)
    {
        string partial = PartialNameFor(path);
        using (var writer = new BinaryWriter(File.Create(partial)))
        {
            write(writer);
        }

        FileHolds.Move(partial, path);
    }

    /// <summary>Returns false when the file is missing or, after a power cut, empty.</summary>
    public static bool TryRead(string path, Action<BinaryReader> read)
    {
        if (new FileInfo(path) is not { Exists: true, Length: > 0 })
        {
            return false;
        }

        using var reader = new BinaryReader(File.OpenRead(path));
        read(reader);
        return true;
    }
}
