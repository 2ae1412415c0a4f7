using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using LidarGisBridge.Engine;

namespace LidarGisBridge.Host.Slurm;

/// <param name="Reason">Why it is pending.</param>
internal sealed record QueuedJob(string State, string Reason);

/// <summary>Slurm's commands. They get their arguments as a list, never through a shell.</summary>
internal static partial class SlurmClient
{
    private const string CheckCluster = "check that the cluster is up, and that this is one of its login nodes";

    /// <summary>
    /// These would filter squeue and scancel, change what sbatch does, send the jobs to a cluster that squeue does not
    /// show, or pass off the allocation of the job that submits as that of the new one.
    /// </summary>
    private static readonly string[] WithheldVariables =
    [
        "SQUEUE_", "SCANCEL_", "SBATCH_ARRAY_INX", "SBATCH_CLUSTERS", "SBATCH_WAIT", "SLURM_ARRAY_", "SLURM_CPUS_",
        "SLURM_MEM_PER_",
    ];

    /// <summary>The most tasks that an array may have; 0 on a cluster that has arrays switched off.</summary>
    public static int FindArrayLimit(CancellationToken cancellation)
    {
        Locate("sbatch");
        string settings = Run("scontrol", ["show", "config"], CheckCluster, cancellation);
        return ArrayLimits().Matches(settings)
            .Select(limit => int.Parse(limit.Groups[1].Value, CultureInfo.InvariantCulture))
            .DefaultIfEmpty(int.MaxValue)
            .Min();
    }

    /// <summary>Returns the job's id.</summary>
    public static string Submit(IEnumerable<string> arguments, CancellationToken cancellation)
    {
        const string WayOut = "check slurm_options and slurm_tasks against the cluster's rules";
        string answer = Run("sbatch", ["--parsable", .. arguments], WayOut, cancellation);
        return JobId().Match(answer) is { Success: true } id
            ? id.Groups[1].Value
            : throw new JobException($"sbatch gave no job id; {WayOut}.");
    }

    /// <summary>The user's jobs of this name that have not ended.</summary>
    public static QueuedJob[] List(string name, CancellationToken cancellation) =>
    [
        .. Run(
            "squeue", ["--me", "--all", "--noheader", $"--name={name}", "--format=%T|%r"], CheckCluster, cancellation)
            .Split('\n')
            .Select(line => line.Split('|', 2))
            .Where(fields => fields.Length == 2)
            .Select(fields => new QueuedJob(fields[0], fields[1])),
    ];

    /// <summary>It also returns false when Slurm cannot be asked. The jobs may be those of a colleague.</summary>
    public static bool HasEnded(string name)
    {
        try
        {
            return Run("squeue", ["--all", "--noheader", $"--name={name}"], CheckCluster, default).Trim().Length == 0;
        }
        catch (JobException)
        {
            return false;
        }
    }

    public static void CancelNamed(string name) =>
        Run("scancel", ["--quiet", $"--user={Environment.UserName}", $"--name={name}"], CheckCluster, default);

    public static void Cancel(IEnumerable<string> ids) => Run("scancel", ["--quiet", .. ids], CheckCluster, default);

    /// <summary>.NET would look in the working folder first.</summary>
    private static string Locate(string command) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
        .Select(folder => Path.GetFullPath(Path.Join(folder, command)))
        .FirstOrDefault(File.Exists)
        ?? throw new JobException(
            $"{command} was not found on PATH; run this on a login node of the cluster, or leave out slurm.");

    private static string Run(string command, string[] arguments, string wayOut, CancellationToken cancellation)
    {
        using Process process = Start(command, arguments);
        Task<string> output = process.StandardOutput.ReadToEndAsync(CancellationToken.None);
        Task<string> errors = process.StandardError.ReadToEndAsync(CancellationToken.None);
        using (cancellation.Register(process.Kill))
        {
            process.WaitForExit();
        }

        cancellation.ThrowIfCancellationRequested();
        return process.ExitCode == 0
            ? output.Result
            : throw new JobException($"{command} refused ({Condense(command, errors.Result)}); {wayOut}.");
    }

    private static Process Start(string command, string[] arguments)
    {
        var start = new ProcessStartInfo(Locate(command), arguments)
        {
            // The service's own input is its tie to QGIS.
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (string variable in start.Environment.Keys.Where(IsWithheld).ToList())
        {
            start.Environment.Remove(variable);
        }

        try
        {
            Process process = Process.Start(start)!;
            process.StandardInput.Close();
            return process;
        }
        catch (Win32Exception error)
        {
            throw new JobException($"{command} cannot be started ({error.Message}); {CheckCluster}.", error);
        }
    }

    private static bool IsWithheld(string variable) =>
        WithheldVariables.Any(start => variable.StartsWith(start, StringComparison.Ordinal));

    private static string Condense(string command, string errors) => string.Join(", ", errors
        .Replace($"{command}: ", "", StringComparison.Ordinal)
        .Replace("error: ", "", StringComparison.Ordinal)
        .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
        .Select(line => line.TrimEnd('.')));

    [GeneratedRegex(@"\b(?:MaxArraySize|max_array_tasks)\s*=\s*(\d{1,9})", RegexOptions.IgnoreCase)]
    private static partial Regex ArrayLimits();

    [GeneratedRegex(@"^(\d+)(;.*)?$", RegexOptions.Multiline)]
    private static partial Regex JobId();
}
