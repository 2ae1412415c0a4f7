namespace LidarGisBridge.Engine.Blocks;

/// <summary>When a decoded block is expected to be read again, which decides where it waits.</summary>
internal enum NextUse
{
    /// <summary>It stays in the cache.</summary>
    Soon,

    /// <summary>It goes to the spill file, so that memory does not grow with the borders between files.</summary>
    Late,

    /// <summary>It is dropped, and its buffers serve the next block.</summary>
    Never,
}
