using System.Diagnostics;

namespace LidarGisBridge.Engine.Runtime;

/// <summary>Hears of a run as it goes. Calls come from any of its threads, but one at a time.</summary>
internal interface IRunListener
{
    /// <param name="fraction">From 0 to 1.</param>
    void Progress(double fraction, string activity, long pointsDecoded);

    void Warn(string message);

    void Note(string message);
}

/// <summary>Adds up the work of all threads, and reports it a few times a second.</summary>
internal sealed class Progress(IRunListener listener, Lock gate)
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    private readonly Stopwatch sinceReport = Stopwatch.StartNew();
    private double total = 1;
    private double done;
    private string activity = "";

    public long PointsDecoded { get; private set; }

    public void Plan(double weight) => (total, done) = (Math.Max(weight, double.Epsilon), 0);

    /// <summary>Returns the progress from 0 to 1 that the run will have once this much more is done.</summary>
    public double FractionAfter(double weight) => Math.Min((done + weight) / total, 1);

    public void Begin(string newActivity)
    {
        lock (gate)
        {
            activity = newActivity;
            Report();
        }
    }

    public void Advance(double weight) => Update(weight, 0);

    public void CountDecoded(int points) => Update(0, points);

    private void Update(double weight, int points)
    {
        lock (gate)
        {
            done += weight;
            PointsDecoded += points;
            if (sinceReport.Elapsed >= Interval)
            {
                Report();
            }
        }
    }

    private void Report()
    {
        sinceReport.Restart();
        listener.Progress(FractionAfter(0), activity, PointsDecoded);
    }
}
