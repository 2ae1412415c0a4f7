using System.Globalization;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Declarations;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Gdal;
using LidarGisBridge.PointClouds;

namespace LidarGisBridge.Engine.Execution;

/// <summary>One call of an algorithm, from its arguments to its outputs under their final names.</summary>
internal sealed class Run : IDisposable
{
    private readonly Lock listenerGate = new();
    private readonly HashSet<string> said = [];
    private readonly IRunListener listener;
    private readonly Dictionary<object, object> shared = [];
    private readonly CultureInfo callersCulture = CultureInfo.CurrentCulture;

    public Run(
        Session session,
        Algorithm algorithm,
        Arguments arguments,
        Role role,
        IRunListener listener,
        CancellationToken cancellation)
    {
        // The workers inherit it, so numbers in names, files and messages never follow a library user's locale.
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        this.listener = listener;
        Session = session;
        Algorithm = algorithm;
        Arguments = arguments;
        Cancellation = cancellation;
        Role = role;
        Threads = (int)(arguments.Find(Common.Threads) ?? role.Threads ?? Environment.ProcessorCount);
        Memory = (arguments.Has(Common.Memory) ? arguments.Get(Common.Memory) : role.Memory) is { } bytes
            ? new MemoryBudget(bytes)
            : MemoryBudget.HalfOfFree();
        Shelf = new BlockShelf(Memory.ForShelf);
        Progress = new Progress(listener, listenerGate);
        Work = new WorkFolder(
            role.Folder ?? OutputName.AnchorOf(Declaration, arguments) + WorkFolder.Suffix,
            arguments.Get(Common.Resume),
            role);
        Catalog = new CatalogOpener(this);
        Workers = new Workers(Threads, cancellation);
        BufferPool.Allow(this, Memory.ForIdleBuffers);
    }

    public Session Session { get; }

    public Algorithm Algorithm { get; }

    public Declaration Declaration => Algorithm.Declaration;

    public Arguments Arguments { get; }

    public CancellationToken Cancellation { get; }

    public Role Role { get; }

    public int Threads { get; }

    /// <summary>Those that will share the memory budget. A login node's say nothing about the tasks'.</summary>
    public int PlannedThreads => Role is Sharing.Lead { IsFirst: true } && !Arguments.Has(Common.Threads) ? 1 : Threads;

    public MemoryBudget Memory { get; }

    public BlockShelf Shelf { get; }

    public Workers Workers { get; }

    public Progress Progress { get; }

    public WorkFolder Work { get; }

    public CatalogOpener Catalog { get; }

    /// <summary>The locations of everything that is read. No output may replace one.</summary>
    public HashSet<string> Inputs { get; } = [];

    /// <summary>Those given so far.</summary>
    public List<string> Warnings { get; } = [];

    public bool ContinuesOnError => Arguments.Get(Common.OnError) == "continue";

    public bool IsRestricted => Arguments.Has(Common.Area) || Arguments.Has(Common.Extent);

    public RunResult Execute()
    {
        try
        {
            CheckRole();
            Delivery.Anticipate(this);
            OpenInput();
            RunResult result = AttemptUntilSound();
            Work.Keep = Role.IsShared || result.FailureCount > 0;
            if (!Work.Keep)
            {
                Work.Clear(Workers);
            }

            return result;
        }
        catch (Exception error)
        {
            // A refusal will be the same next time; a damaged file or a full disk can be put right.
            Work.Keep = Role.IsShared || error is not JobException;
            if (Explain(error) is { } explained)
            {
                throw explained;
            }

            throw;
        }
    }

    public void Warn(string message) => Say(message, text =>
    {
        Warnings.Add(text);
        listener.Warn(text);
    });

    public void Note(string message) => Say(message, listener.Note);

    /// <summary>Something made once for all jobs and attempts of the run, and disposed of with it.</summary>
    public T Share<T>(object key, Func<T> create)
        where T : class
    {
        if (!shared.TryGetValue(key, out object? value))
        {
            shared[key] = value = create();
        }

        return (T)value;
    }

    /// <summary>Sizes the block cache for a pass: in a warm session as large as the budget lets it be.</summary>
    public void AllowBlocks(int viewCount, Survey? survey)
    {
        Session.Blocks.Allow(this, Memory.ForBlocks, viewCount * (survey?.PointsWorthCaching ?? 0));
        Session.Blocks.Allow(Session, Session.IsWarm ? Memory.ForBlocks : 0);
    }

    /// <summary>
    /// Called before work on cells and features, whose objects and GDAL's buffers cannot reuse the arrays of points.
    /// </summary>
    public void ReleasePoints()
    {
        const long WorthReturning = 100 << 20;
        AllowBlocks(0, null);
        bool isWorthReturning = !Session.IsWarm && BufferPool.IdleBytes > WorthReturning;
        if (Environment.WorkingSet > Memory.Bytes || (isWorthReturning && !Pages.CanDiscard))
        {
            Session.ReturnIdleMemory();
        }
        else if (isWorthReturning)
        {
            Workers.Meanwhile(BufferPool.DiscardIdlePages);
        }
    }

    public void Dispose()
    {
        Workers.Dispose();
        Session.Blocks.Allow(this, 0);
        BufferPool.Withdraw(this);
        foreach (IDisposable resource in shared.Values.OfType<IDisposable>())
        {
            resource.Dispose();
        }

        Shelf.Dispose();
        Work.Dispose();
        CultureInfo.CurrentCulture = callersCulture;
    }

    private static JobException? Explain(Exception error) => error switch
    {
        PointCloudException or GdalException or PublishException => new JobException(error.Message, error),
        IOException or UnauthorizedAccessException => new JobException(
            $"An output cannot be written ({error.Message.TrimEnd('.')}); check the folder's free space and "
            + "permissions.", error),
        OutOfMemoryException =>
            new JobException("The machine ran out of memory; set a lower memory budget or fewer threads.", error),
        _ => null,
    };

    private void CheckRole()
    {
        if (Role.IsShared)
        {
            return;
        }

        if (Arguments.Get(Common.Slurm))
        {
            throw new UsageException("slurm needs the lidarbridge program on the nodes; call that, or leave it out.");
        }

        if (Arguments.Get(Common.Detach) || Arguments.Has(Common.SlurmOptions) || Arguments.Has(Common.SlurmTasks))
        {
            throw new UsageException("detach, slurm_options and slurm_tasks need slurm; set it, or leave them out.");
        }
    }

    private void OpenInput()
    {
        Progress.Begin("Reading headers");
        if (Declaration.Input is not { } input)
        {
            Catalog.Use(Algorithm.Generate(Arguments));
        }
        else if (Arguments.Has(input) && Step.RasterIn(Declaration, Arguments) is null)
        {
            var resolver = new InputResolver(Arguments.Get(Common.Recursive), Cancellation);
            List<string> locations = resolver.Resolve(Arguments.Get(input));
            Inputs.UnionWith([.. locations, .. resolver.Lists]);
            Catalog.Open(locations);
        }
    }

    private RunResult AttemptUntilSound()
    {
        // Each restart settles a fact for good, unless files change while they are read.
        for (int attemptsLeft = 20 + 10 * Inputs.Count; attemptsLeft > 0; attemptsLeft--)
        {
            try
            {
                return Attempt();
            }
            catch (Restart restart)
            {
                restart.Correct();
            }
        }

        throw new JobException("The input keeps changing while it is read; run again once it is complete.");
    }

    private RunResult Attempt()
    {
        Role.BeginAttempt(this);
        var jobs = new List<Job>();
        foreach (Survey? survey in Catalog.Surveys().DefaultIfEmpty())
        {
            jobs.Add(new Job(this, survey, jobs.LastOrDefault()));
        }

        var delivery = new Delivery(this, jobs);
        JobRunner[] runners = [.. jobs.Select(job => new JobRunner(job))];
        Progress.Plan(runners.Sum(runner => runner.Weight) + delivery.Weight);
        int merged = runners.Aggregate(JobRunner.AllPasses, (mostMerged, runner) => runner.Run(mostMerged));
        if (merged == JobRunner.AllPasses && delivery.CompleteTiles())
        {
            return delivery.Write();
        }

        Role.Leave(this);
        return RunResult.Unfinished(Progress.PointsDecoded);
    }

    private void Say(string message, Action<string> say)
    {
        lock (listenerGate)
        {
            if (said.Add(message))
            {
                say(message);
            }
        }
    }
}
