namespace LidarGisBridge.Engine.Runtime;

/// <summary>
/// Something that the plan relied on has proved wrong: a header's bounds, an index, a file's soundness. The run applies
/// the correction and plans again. Saved tasks that did not depend on it are reused, as when resuming.
/// </summary>
internal sealed class RestartException(Action correct) : Exception
{
    public void Correct() => correct();
}
