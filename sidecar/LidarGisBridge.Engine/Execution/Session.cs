using System.Globalization;
using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Blocks;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Memory;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Engine.Execution;

/// <summary>The engine's entry point, and what it keeps between runs. Several runs may go on at once.</summary>
/// <param name="warmFor">How long headers and decoded blocks are kept after a run, for the next to reuse.</param>
internal sealed class Session(TimeSpan warmFor = default) : IDisposable
{
    public MemoryGovernor Memory { get; } = new(warmFor);

    /// <summary>
    /// Runs a call. It throws only a <see cref="JobException"/> or an <see cref="OperationCanceledException"/>.
    /// </summary>
    /// <param name="arguments">By parameter name, as the user gave them.</param>
    /// <param name="executor">By default, this process does all the work.</param>
    public RunResult Run(
        Algorithm algorithm,
        IReadOnlyDictionary<string, IReadOnlyList<string>> arguments,
        IRunListener listener,
        CancellationToken cancellation,
        Executor? executor = null)
    {
        // The workers inherit the culture, so numbers in names, files and messages never follow the caller's locale.
        CultureInfo callersCulture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            var values = new Arguments(algorithm.Declaration, arguments);
            return Run(algorithm, values, executor ?? new Executor(), listener, cancellation);
        }
        finally
        {
            CultureInfo.CurrentCulture = callersCulture;
        }
    }

    public void Dispose() => Memory.Dispose();

    private RunResult Run(
        Algorithm algorithm, Arguments values, Executor executor, IRunListener listener, CancellationToken cancellation)
    {
        long? budget = values.Has(Common.Memory) ? values.Get(Common.Memory) : executor.Memory;
        int threads = (int)(values.Find(Common.Threads) ?? executor.Threads ?? Environment.ProcessorCount);
        using WorkFolder work = executor.WorkFolderFor(algorithm.Declaration, values, cancellation);
        using MemoryLease memory = Memory.Lease(budget);
        using var context = new RunContext(threads, listener, cancellation)
        {
            Declaration = algorithm.Declaration,
            Arguments = values,
            Work = work,
            CurrentBudget = () => memory.Budget,
            IsOnCluster = executor.IsOnCluster,
            IsJoined = executor.JoinsWorkFolder,
            PlannedThreads = executor.PlansForOtherMachines && !values.Has(Common.Threads) ? 1 : threads,
        };
        var catalog = new SurveyCatalog(context, Memory.Files);
        using var blocks = new BlockStore(context, catalog, Memory.Blocks);
        return new Run(algorithm, executor, context, memory, catalog, blocks).Execute();
    }
}
