namespace LidarGisBridge.Engine;

/// <summary>A run cannot go on. The message is one sentence that names the cause and the way out.</summary>
internal class JobException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>
    /// The name of the parameter at fault, if there is one. A pipeline finds the line of its file by it.
    /// </summary>
    public string? Parameter { get; set; }
}

/// <summary>The call itself is wrong: an unknown name, a missing parameter, a value out of range.</summary>
internal sealed class UsageException(string message) : JobException(message);
