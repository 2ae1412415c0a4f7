using LidarGisBridge.Algorithms;
using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Host.Slurm;

/// <summary>One call on a cluster, as the work folder holds it: a chain of rounds, and at last an outcome.</summary>
internal sealed class Submission(string work, SavedCall call)
{
    private const string CallName = "call.json";
    private const string OutcomeName = "outcome.json";

    /// <summary>Paths reach it as arguments, so no shell ever reads a user's text.</summary>
    private const string ScriptText = """
        #!/bin/sh
        exec "$@" >>"${SLURM_ARRAY_TASK_ID+task-}${SLURM_ARRAY_TASK_ID-merge}.log" 2>&1

        """;

    /// <summary>The run's work folder.</summary>
    public string Work => work;

    public SavedCall Call => call;

    public string Folder => Path.Join(work, WorkFolder.ClusterName);

    public string Script => Path.Join(Folder, "job.sh");

    public Arguments Arguments => field ??= new Arguments(Toolbox.Find(call.Algorithm).Declaration, call.Arguments);

    /// <summary>Listing the folder makes a network file system forget that the file was missing before.</summary>
    public Outcome? Outcome => Directory.Exists(Folder)
        ? Directory.GetFiles(Folder, OutcomeName).Select(Records.Read<Outcome>).FirstOrDefault()
        : null;

    public static Submission Open(string work) => new(
        work,
        Records.Read<SavedCall>(Path.Join(work, WorkFolder.ClusterName, CallName)) ?? throw new JobException(
            $"{work} holds no run on {Environment.MachineName}; choose an output on storage that all nodes share."));

    public void Save()
    {
        Directory.CreateDirectory(Folder);
        File.WriteAllText(Script, ScriptText);
        Records.Write(Path.Join(Folder, CallName), call);
        WorkFolder.Claim(work, call.Name);
    }

    public void End(Outcome outcome) => Records.Write(Path.Join(Folder, OutcomeName), outcome);

    /// <summary>Goes to where the call was made, and says in the job's log what it has to work with.</summary>
    public void Enter(IRunListener log)
    {
        log.Note($"On {Environment.MachineName}: cores {Allocation.Threads}, budget {Allocation.Budget >> 20} MB.");
        if (!Directory.Exists(call.WorkingFolder))
        {
            throw new JobException(
                $"{call.WorkingFolder} does not exist on {Environment.MachineName}; start the run from a folder that "
                + "all nodes share.");
        }

        Directory.SetCurrentDirectory(call.WorkingFolder);
    }

    /// <summary>Makes the call again, in a job.</summary>
    public RunResult Join(Session session, Executor executor, IRunListener listener, CancellationToken cancellation) =>
        session.Run(Toolbox.Find(call.Algorithm), call.Arguments, listener, cancellation, executor);

    /// <summary>Opens the work folder to other runs, and removes it if nothing is left to resume.</summary>
    public void Close(Outcome? outcome)
    {
        if (outcome is { Result.FailureCount: 0 })
        {
            WorkFolder.Remove(work, keepsCluster: false);
        }
        else
        {
            WorkFolder.Release(work);
        }
    }

    /// <summary>Writes to the log, for the user who did not wait.</summary>
    public void Log(params IEnumerable<string> lines)
    {
        if (call.Log is not null)
        {
            File.AppendAllLines(call.Log, lines);
        }
    }
}
