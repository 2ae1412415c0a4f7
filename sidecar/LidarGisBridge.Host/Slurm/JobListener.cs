using System.Diagnostics;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Host.Slurm;

/// <summary>Writes a job's messages to its log, and its progress to a file that the waiting call reads.</summary>
/// <param name="ownFraction">It is given for a job whose progress is not that of the run.</param>
internal sealed class JobListener(IRunListener log, string path, Func<double>? ownFraction = null) : IRunListener
{
    /// <summary>A thousand tasks may be writing to one file server.</summary>
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);

    private readonly Stopwatch sinceReport = new();
    private JobReport report = new(0, "", 0);

    public List<string> Warnings { get; } = [];

    public List<string> Notes { get; } = [];

    public void Progress(double fraction, string activity, long pointsDecoded)
    {
        report = new JobReport(ownFraction?.Invoke() ?? fraction, activity, pointsDecoded);
        log.Progress(report.Fraction, activity, pointsDecoded);
        if (!sinceReport.IsRunning || sinceReport.Elapsed >= Interval)
        {
            sinceReport.Restart();
            Records.Write(path, report);
        }
    }

    public void Warn(string message)
    {
        Warnings.Add(message);
        log.Warn(message);
    }

    public void Note(string message)
    {
        Notes.Add(message);
        log.Note(message);
    }

    public void Finish(RunResult result) => Records.Write(path, report with
    {
        Fraction = ownFraction is null ? report.Fraction : 1,
        PointsDecoded = result.PointsDecoded,
        IsDone = true,
    });

    public void Fail(string error) => Records.Write(path, report with { Error = error });
}
