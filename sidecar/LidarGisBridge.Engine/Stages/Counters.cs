using LidarGisBridge.Engine.Results;

namespace LidarGisBridge.Engine.Stages;

/// <summary>What one stage counted over the whole survey, and its way of telling the user.</summary>
internal sealed class Counters(TaskLog log, int stage, IStageContext context)
{
    public long this[string name] => log.Counts.GetValueOrDefault((stage, name));

    public void Warn(string message) => context.Runtime.Warn(message);

    public void Note(string message) => context.Runtime.Note(message);

    /// <inheritdoc cref="IStageContext.Refuse"/>
    public void Refuse(string message) => context.Refuse(message);

    /// <summary>Warns if the count is above zero. The message gets the count, written out.</summary>
    public void WarnOf(string name, Func<string, string> message)
    {
        if (this[name] > 0)
        {
            Warn(message($"{this[name]:N0}"));
        }
    }
}
