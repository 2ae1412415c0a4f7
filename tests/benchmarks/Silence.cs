using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Benchmarks;

/// <summary>For a run inside the benchmark's own process.</summary>
internal sealed class Silence : IRunListener
{
    public void Progress(double fraction, string activity, long pointsDecoded)
    {
    }

    public void Warn(string message)
    {
    }

    public void Note(string message)
    {
    }
}
