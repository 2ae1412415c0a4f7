using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Declarations;

namespace LidarGisBridge.Engine.Execution;

/// <param name="Outputs">By parameter name: the file, the folder, or a pattern that matches the files.</param>
/// <param name="Files">Every file written.</param>
/// <param name="Text">A table that had no output to go to.</param>
/// <param name="FailureCount">Files and chunks that the run went on without.</param>
internal sealed record RunResult(
    IReadOnlyDictionary<string, string> Outputs,
    IReadOnlyList<string> Files,
    string Text,
    int FailureCount,
    long PointsDecoded)
{
    /// <summary>Of a process that leaves the rest of the run to others.</summary>
    public static RunResult Unfinished(long pointsDecoded) =>
        new(new Dictionary<string, string>(), [], "", 0, pointsDecoded);
}

/// <summary>The engine's entry point, and what it keeps between runs. Several runs may go on at once.</summary>
internal sealed class Session : IDisposable
{
    private readonly Lock gate = new();
    private readonly TimeSpan warmFor;
    private readonly Timer? idleTimer;
    private int running;

    /// <param name="warmFor">How long headers and decoded blocks are kept after a run, for the next to reuse.</param>
    public Session(TimeSpan warmFor = default)
    {
        this.warmFor = warmFor;
        idleTimer = IsWarm ? new Timer(_ => ReleaseIfIdle()) : null;
    }

    public FileCache Files { get; } = new();

    public BlockCache Blocks { get; } = new();

    public bool IsWarm => warmFor > TimeSpan.Zero;

    /// <summary>Gives the system back the arrays that nothing uses.</summary>
    public static void ReturnIdleMemory()
    {
        BufferPool.Clear();
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    /// <summary>Fails with a <see cref="JobException"/>, or an <see cref="OperationCanceledException"/>.</summary>
    /// <param name="arguments">By parameter name, as the user gave them.</param>
    /// <param name="role">By default, this process does all the work.</param>
    public RunResult Run(
        Algorithm algorithm,
        IReadOnlyDictionary<string, IReadOnlyList<string>> arguments,
        IRunListener listener,
        CancellationToken cancellation,
        Role? role = null)
    {
        lock (gate)
        {
            running++;
        }

        try
        {
            var values = new Arguments(algorithm.Declaration, arguments);
            using var run = new Run(this, algorithm, values, role ?? new Role(), listener, cancellation);
            return run.Execute();
        }
        finally
        {
            lock (gate)
            {
                running--;
                idleTimer?.Change(warmFor, Timeout.InfiniteTimeSpan);
                if (!IsWarm)
                {
                    BufferPool.Clear();
                }
            }
        }
    }

    public void Dispose() => idleTimer?.Dispose();

    private void ReleaseIfIdle()
    {
        lock (gate)
        {
            if (running == 0)
            {
                Blocks.Allow(this, 0);
                Files.Clear();
                ReturnIdleMemory();
            }
        }
    }
}
