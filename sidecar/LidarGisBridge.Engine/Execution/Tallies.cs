using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Declarations;
using LidarGisBridge.Engine.Jobs;

namespace LidarGisBridge.Engine.Execution;

/// <summary>What one stage counted over the whole survey, and its way of telling the user.</summary>
internal sealed class Tallies(TaskLog log, int stage, Job job)
{
    public long this[string name] => log.Counts.GetValueOrDefault((stage, name));

    public void Warn(string message) => job.Run.Warn(message);

    /// <summary>Ends the run; among independent files with on_error continue, only this file's part of it.</summary>
    public void Refuse(string message)
    {
        bool isIndependent = job.Run.Arguments.Get(Common.IndependentFiles) && job.Survey is not null;
        message = isIndependent ? $"{job.Survey!.Files[0].Name}: {message}" : message;
        job.AddFailure(isIndependent && job.Run.ContinuesOnError
            ? new Failure(job.Survey!.Files[0].Name, job.Survey.Box, message)
            : throw new JobException(message));
    }

    public void Note(string message) => job.Run.Note(message);

    /// <summary>Warns if there is anything to count. The message gets the count, written out.</summary>
    public void WarnOf(string name, Func<string, string> message)
    {
        if (this[name] > 0)
        {
            Warn(message($"{this[name]:N0}"));
        }
    }
}
