using System.Runtime.InteropServices;
using LidarGisBridge.Algorithms;
using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Host.Service;
using LidarGisBridge.Host.Slurm;

namespace LidarGisBridge.Host.CommandLine;

internal static class ExitStatus
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int WrongCall = 2;
    public const int Incomplete = 3;
    public const int Cancelled = 130;
}

/// <summary>The program's commands. Results go to standard output, everything else to standard error.</summary>
internal static class Commands
{
    public static int Run(string[] arguments, TextWriter output, TextWriter errors)
    {
        try
        {
            return Dispatch(arguments, output, errors);
        }
        catch (OperationCanceledException)
        {
            errors.WriteLine("Cancelled.");
            return ExitStatus.Cancelled;
        }
        catch (Exception error)
        {
            errors.WriteLine($"error: {Faults.Describe(error)}");
            return error is UsageException ? ExitStatus.WrongCall : ExitStatus.Failed;
        }
    }

    private static int Dispatch(string[] arguments, TextWriter output, TextWriter errors)
    {
        switch (arguments)
        {
            case []:
                errors.Write(HelpText.Overview());
                return ExitStatus.WrongCall;
            case ["--help" or "-h" or "help"] or ["list" or "describe" or "serve" or "reference", "--help" or "-h"]:
                return Print(HelpText.Overview());
            case ["--version"]:
                return Print($"lidarbridge {Descriptions.Version}\n");
            case ["list"]:
                return Print(HelpText.List());
            case ["describe", .. var ids]:
                return Print(
                    Descriptions.ToJson(Descriptions.Of(ids.Length == 0 ? Toolbox.All : ids.Select(Toolbox.Find)))
                        + "\n");
            case ["reference"]:
                return Print(ReferenceManual.Write());
            case ["serve", .. var options]:
                return Server.Serve(CallParser.ParseIdleTime(options), Console.In, output);
            case [ArrayTask.Command, var folder, var round, .. { Length: <= 1 } index]:
                return Execute(ArrayTask.For(folder, round, index.FirstOrDefault()), isQuiet: false, output, errors);
            case [MergeJob.Command, var folder, var round]:
                return Execute(MergeJob.For(folder, round), isQuiet: false, output, errors);
            case ["help", var id]:
                return Print(HelpText.For(Toolbox.Find(id).Declaration));
            default:
                Algorithm algorithm = Toolbox.Find(arguments[0]);
                Call call = CallParser.Parse(algorithm.Declaration, arguments[1..]);
                Work work = (session, listener, cancellation) =>
                    Runs.Execute(session, algorithm, call.Arguments, listener, cancellation);
                return call.AsksForHelp
                    ? Print(HelpText.For(algorithm.Declaration))
                    : Execute(work, call.IsQuiet, output, errors);
        }

        int Print(string text)
        {
            output.Write(text);
            return ExitStatus.Done;
        }
    }

    private static int Execute(Work work, bool isQuiet, TextWriter output, TextWriter errors)
    {
        using var cancellation = new CancellationTokenSource();
        using PosixSignalRegistration interrupt = CancelOn(PosixSignal.SIGINT, cancellation);
        using PosixSignalRegistration termination = CancelOn(PosixSignal.SIGTERM, cancellation);
        using var session = new Session();
        RunResult result = Reporters.Watch(errors, isQuiet, listener => work(session, listener, cancellation.Token));
        output.Write(result.Text);
        foreach (string file in result.Files)
        {
            output.WriteLine(file);
        }

        return result.FailureCount > 0 ? ExitStatus.Incomplete : ExitStatus.Done;
    }

    /// <summary>The first signal lets the run clear up; a second ends the process at once.</summary>
    private static PosixSignalRegistration CancelOn(PosixSignal signal, CancellationTokenSource cancellation) =>
        PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = !cancellation.IsCancellationRequested;
            cancellation.Cancel();
        });
}
