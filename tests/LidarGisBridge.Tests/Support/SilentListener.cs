using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Tests.Support;

internal sealed class SilentListener : IRunListener
{
    public void Progress(double fraction, string activity, long pointsDecoded) => Assert.InRange(fraction, 0, 1);

    public void Warn(string message)
    {
    }

    public void Note(string message)
    {
    }
}
