using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Host.Slurm;

namespace LidarGisBridge.Host;

internal delegate RunResult Work(Session session, IRunListener listener, CancellationToken cancellation);

/// <summary>Where the calls of the command line and of the service go: to this machine, or to a cluster.</summary>
internal static class Runs
{
    public static RunResult Execute(
        Session session,
        Algorithm algorithm,
        IReadOnlyDictionary<string, IReadOnlyList<string>> arguments,
        IRunListener listener,
        CancellationToken cancellation) => new Arguments(algorithm.Declaration, arguments).Get(Common.Slurm)
        ? new Submitter(algorithm, arguments, listener, cancellation).Run(session)
        : session.Run(algorithm, arguments, listener, cancellation, new Executor { HasEnded = SlurmClient.HasEnded });
}
