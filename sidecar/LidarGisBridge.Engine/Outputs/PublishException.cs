namespace LidarGisBridge.Engine.Outputs;

/// <summary>
/// A result cannot get its name, for a reason that the user can remove. The message is ready to show, and the run keeps
/// its work for resuming.
/// </summary>
internal sealed class PublishException(string message, Exception cause) : Exception(message, cause);
