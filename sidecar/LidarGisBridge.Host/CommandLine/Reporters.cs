using System.Diagnostics;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Runtime;
using Spectre.Console;

namespace LidarGisBridge.Host.CommandLine;

/// <summary>Shows a run on standard error: as a bar on a terminal, and as a few plain lines in a log.</summary>
internal static class Reporters
{
    /// <summary>Warnings are shown even when quiet, since they bear on the results.</summary>
    public static RunResult Watch(TextWriter errors, bool isQuiet, Func<IRunListener, RunResult> run)
    {
        var clock = Stopwatch.StartNew();
        bool hasTerminal = errors == Console.Error && !Console.IsErrorRedirected
            && Environment.GetEnvironmentVariable("TERM") != "dumb";
        RunResult result = hasTerminal && !isQuiet ? Bar.Watch(errors, run) : run(new Lines(errors, isQuiet));
        if (!isQuiet && result.PointsDecoded > 0)
        {
            errors.WriteLine($"Done in {clock.Elapsed.TotalSeconds:0.0} s; {result.PointsDecoded:N0} points decoded.");
        }

        return result;
    }

    private sealed class Lines(TextWriter errors, bool isQuiet) : IRunListener
    {
        private readonly Stopwatch sinceLine = Stopwatch.StartNew();
        private int lastTenth;

        public void Progress(double fraction, string activity, long pointsDecoded)
        {
            if (!isQuiet && (int)(10 * fraction) > lastTenth && sinceLine.Elapsed.TotalSeconds >= 2)
            {
                lastTenth = (int)(10 * fraction);
                sinceLine.Restart();
                errors.WriteLine($"{100 * fraction,3:0} % {activity}");
            }
        }

        public void Warn(string message) => errors.WriteLine($"warning: {message}");

        public void Note(string message) => (isQuiet ? TextWriter.Null : errors).WriteLine(message);
    }

    private sealed class Bar(IAnsiConsole console, ProgressTask task) : IRunListener
    {
        private readonly Stopwatch clock = Stopwatch.StartNew();

        public static RunResult Watch(TextWriter errors, Func<IRunListener, RunResult> run)
        {
            bool hasColor = string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));
            IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(errors),
                Interactive = InteractionSupport.Yes,
                ColorSystem = hasColor ? ColorSystemSupport.Detect : ColorSystemSupport.NoColors,
            });
            return console.Progress()
                .AutoClear(true)
                .Columns(
                    new ProgressBarColumn { Width = 24 },
                    new PercentageColumn(),
                    new RemainingTimeColumn(),
                    new TaskDescriptionColumn())
                .Start(context => run(new Bar(console, context.AddTask("Starting", maxValue: 1))));
        }

        public void Progress(double fraction, string activity, long pointsDecoded)
        {
            double rate = pointsDecoded / clock.Elapsed.TotalSeconds / 1e6;
            task.Description = Markup.Escape(pointsDecoded > 0 ? $"{rate:0.0} M points/s  {activity}" : activity);

            // A task that reaches its end stops for good, and a run can still start over.
            task.Value = Math.Min(fraction, 0.999);
        }

        public void Warn(string message) => console.MarkupLine($"[yellow]warning:[/] {Markup.Escape(message)}");

        public void Note(string message) => console.WriteLine(message);
    }
}
