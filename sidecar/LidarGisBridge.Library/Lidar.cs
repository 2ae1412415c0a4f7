using LidarGisBridge.Algorithms;
using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge;

/// <summary>Runs algorithms over surveys. Any number of runs may go on at once.</summary>
public static class Lidar
{
    /// <summary>Runs at the same time divide the memory between them, and nothing is kept once all have ended.
    /// </summary>
    private static readonly Session Session = new();

    /// <summary>Runs an algorithm of the toolbox, such as <c>rasterize_terrain</c>.</summary>
    /// <param name="arguments">By parameter name, written as on the command line. Repeat a name to give a list.</param>
    /// <param name="progress">Hears the share that is done, from 0 to 1.</param>
    /// <exception cref="LidarException">The call is wrong, or the run failed. It leaves no output.</exception>
    /// <exception cref="OperationCanceledException">The run was cancelled.</exception>
    public static LidarResult Run(
        string algorithm,
        IEnumerable<(string Name, string Value)> arguments,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default) =>
        Execute(() => Toolbox.Find(algorithm), arguments, progress, cancellation);

    /// <summary>
    /// Runs an algorithm of your own, as <see cref="Run"/> does. It has <c>input</c>, <c>output</c> and the common
    /// parameters. What its code throws ends the run and is passed on.
    /// </summary>
    public static LidarResult Apply(
        ChunkAlgorithm algorithm,
        IEnumerable<(string Name, string Value)> arguments,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default) =>
        Execute(() => new Adapters.UserAlgorithm(algorithm), arguments, progress, cancellation);

    private static LidarResult Execute(
        Func<Algorithm> algorithm,
        IEnumerable<(string Name, string Value)> arguments,
        IProgress<double>? progress,
        CancellationToken cancellation)
    {
        Dictionary<string, IReadOnlyList<string>> texts = arguments
            .GroupBy(argument => argument.Name, argument => argument.Value)
            .ToDictionary(values => values.Key, IReadOnlyList<string> (values) => [.. values]);
        var listener = new Listener(progress);
        try
        {
            return new LidarResult(Session.Run(algorithm(), texts, listener, cancellation), listener.Warnings);
        }
        catch (JobException error)
        {
            throw new LidarException(error.Message, error);
        }
    }

    private sealed class Listener(IProgress<double>? progress) : IRunListener
    {
        public List<string> Warnings { get; } = [];

        public void Progress(double fraction, string activity, long pointsDecoded) => progress?.Report(fraction);

        public void Warn(string message) => Warnings.Add(message);

        public void Note(string message)
        {
        }
    }
}
