using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Host.Slurm;

/// <summary>Every process of a run notices the same things about its input. The user is told each once.</summary>
internal sealed class OnceListener(IRunListener user) : IRunListener
{
    private readonly HashSet<string> said = [];

    public void Progress(double fraction, string activity, long pointsDecoded) =>
        user.Progress(fraction, activity, pointsDecoded);

    public void Warn(string message) => Say(message, user.Warn);

    public void Note(string message) => Say(message, user.Note);

    private void Say(string message, Action<string> say)
    {
        if (said.Add(message))
        {
            say(message);
        }
    }
}
