namespace LidarGisBridge.Buffers;

/// <summary>
/// What may be done to the garbage-collected heap of the process. This default never forces a collection, because the
/// heap of a program that uses the library is not ours. The lidarbridge program installs its own.
/// </summary>
internal class Heap
{
    public static Heap Current { get; set; } = new();

    /// <summary>Returns an array with arbitrary content.</summary>
    public virtual byte[] Allocate(int length) => GC.AllocateUninitializedArray<byte>(length);

    /// <summary>Notes that arrays from <see cref="Allocate"/> are no longer used.</summary>
    public virtual void NoteReleased(long bytes)
    {
    }

    /// <summary>Collects unused arrays, if there are enough of them to matter.</summary>
    public virtual void CollectIfWorthwhile()
    {
    }

    /// <summary>Gives the system back all memory that is not in use.</summary>
    public virtual void Shrink()
    {
    }

    /// <summary>Returns the runtime's figures on the machine's memory, which respect a container's limit.</summary>
    public virtual GCMemoryInfo Measure() => GC.GetGCMemoryInfo();
}
