using LidarGisBridge.Engine.Parameters;

namespace LidarGisBridge.Engine.Runtime;

/// <summary>The call that a run serves, and the resources that all its parts share.</summary>
internal sealed class RunContext : IRuntime, IDisposable
{
    private readonly Lock listenerGate = new();
    private readonly HashSet<string> messages = [];
    private readonly List<string> warnings = [];
    private readonly Memo objects = new();
    private readonly IRunListener listener;

    public RunContext(int threads, IRunListener listener, CancellationToken cancellation)
    {
        this.listener = listener;
        Threads = threads;
        Cancellation = cancellation;
        Progress = new Progress(listener, listenerGate);
        Workers = new Workers(threads, cancellation);
    }

    public required Declaration Declaration { get; init; }

    public required Arguments Arguments { get; init; }

    public required WorkFolder Work { get; init; }

    /// <summary>Gives the run's present budget, which shrinks while other runs share the machine.</summary>
    public required Func<MemoryBudget> CurrentBudget { private get; init; }

    /// <summary>Whether other processes do some of the work.</summary>
    public required bool IsOnCluster { get; init; }

    /// <summary>Whether another process began the run, and has made the checks that come before the work.</summary>
    public required bool IsJoined { get; init; }

    /// <summary>The number of threads that chunks are planned for, which may be those of another machine.</summary>
    public required int PlannedThreads { get; init; }

    public CancellationToken Cancellation { get; }

    public int Threads { get; }

    public Workers Workers { get; }

    public Progress Progress { get; }

    public MemoryBudget Memory => CurrentBudget();

    public IReadOnlyList<string> Warnings => warnings;

    public InputFiles Inputs { get; } = new();

    public bool ContinuesOnError => Arguments.Get(Common.OnError) == "continue";

    public bool HasIndependentFiles => Arguments.Get(Common.IndependentFiles);

    public bool HasAreaOfInterest => Arguments.Has(Common.Area) || Arguments.Has(Common.Extent);

    public void Warn(string message) => SayOnce(message, text =>
    {
        warnings.Add(text);
        listener.Warn(text);
    });

    public void Note(string message) => SayOnce(message, listener.Note);

    public string NewScratchFile() => Work.NewScratchFile();

    public void AddInputs(params IEnumerable<string> locations) => locations.ToList().ForEach(Inputs.Add);

    public T GetOrAdd<T>(object key, Func<T> create)
        where T : class => objects.GetOrAdd(key, create);

    public void Dispose()
    {
        Workers.Dispose();
        foreach (IDisposable resource in objects.Values.OfType<IDisposable>())
        {
            resource.Dispose();
        }
    }

    private void SayOnce(string message, Action<string> say)
    {
        lock (listenerGate)
        {
            if (messages.Add(message))
            {
                say(message);
            }
        }
    }
}
