namespace LidarGisBridge.Engine.Runtime;

/// <summary>What a run offers to algorithms and their stages: threads, memory, scratch files and messages.</summary>
internal interface IRuntime
{
    CancellationToken Cancellation { get; }

    int Threads { get; }

    Workers Workers { get; }

    MemoryBudget Memory { get; }

    Progress Progress { get; }

    /// <summary>The warnings that the run has given so far.</summary>
    IReadOnlyList<string> Warnings { get; }

    /// <summary>Tells the user of a doubt about the results. A message that is repeated is shown once.</summary>
    void Warn(string message);

    /// <summary>Tells the user of something that needs no action. A message that is repeated is shown once.</summary>
    void Note(string message);

    /// <summary>Returns an unused path in the work folder. The file is removed when the run ends.</summary>
    string NewScratchFile();

    /// <summary>Notes that files are read by the run, so that they may neither be replaced nor change.</summary>
    void AddInputs(params IEnumerable<string> locations);

    /// <summary>
    /// Returns an object that is made once for all jobs and attempts of the run, and disposed of with it.
    /// </summary>
    T GetOrAdd<T>(object key, Func<T> create)
        where T : class;
}
