namespace LidarGisBridge.Engine.Runtime;

/// <summary>
/// A fact about the whole survey that is needed before its points are read, and that can nearly always be told without
/// them. If they prove it wrong the run starts again, knowing better. That is cheaper than a pass to find out.
/// </summary>
internal sealed class Guess<T>(T value, bool isCorrected, Action<T> learn)
{
    public T Value => value;

    /// <summary>Whether an earlier attempt proved the first guess wrong.</summary>
    public bool IsCorrected => isCorrected;

    /// <summary>Returns the exception to throw, which restarts the run with the actual value.</summary>
    public RestartException Correct(T actual) => new(() => learn(actual));
}
