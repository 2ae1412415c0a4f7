using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Host.Slurm;

/// <summary>The call that every job of a run repeats.</summary>
/// <param name="Name">All its jobs have this name, and no others do.</param>
/// <param name="WorkingFolder">Relative paths start here.</param>
/// <param name="ArrayLimit">The most tasks in an array; 0 if the cluster has no arrays.</param>
/// <param name="Log">It is set when nobody waits for the run.</param>
internal sealed record SavedCall(
    string Name,
    string Algorithm,
    IReadOnlyDictionary<string, IReadOnlyList<string>> Arguments,
    string WorkingFolder,
    IReadOnlyList<string> SbatchOptions,
    int ArrayLimit,
    string? Log);

/// <summary>An array, if there is work for one, and the merge job that follows it.</summary>
/// <param name="Stamp">See <see cref="Engine.Cluster.PendingWork"/>, also for the run's progress.</param>
/// <param name="Fingerprint">It is the same for rounds that do the same work.</param>
internal sealed record RoundPlan(string Work, string Stamp, string Fingerprint, int TaskCount, double From, double To)
{
    /// <summary>The array's id, or that of each task's own job on a cluster without arrays.</summary>
    public IReadOnlyList<string> JobIds { get; init; } = [];

    public string? MergeId { get; init; }
}

/// <summary>How far a task or a merge job has come.</summary>
internal sealed record JobReport(double Fraction, string Activity, long PointsDecoded)
{
    public bool IsDone { get; init; }

    public string? Error { get; init; }
}

/// <summary>How a run ended: with a result, or with an error.</summary>
internal sealed record Outcome(
    RunResult? Result, string? Error, IReadOnlyList<string> Warnings, IReadOnlyList<string> Notes)
{
    public bool IsWrongCall { get; init; }

    /// <summary>Returns what a call that waits would show.</summary>
    public IEnumerable<string> ToLines() =>
    [
        .. Notes,
        .. Warnings.Select(warning => $"warning: {warning}"),
        .. Result?.Text.Split('\n', StringSplitOptions.RemoveEmptyEntries) ?? [],
        .. Result?.Files ?? [],
        Result switch
        {
            null => $"error: {Error}",
            { FailureCount: > 0 } => "Done, without some files or chunks.",
            _ => "Done.",
        },
    ];
}

/// <summary>The small files through which the processes of a run report to one another.</summary>
[JsonSerializable(typeof(SavedCall))]
[JsonSerializable(typeof(RoundPlan))]
[JsonSerializable(typeof(JobReport))]
[JsonSerializable(typeof(Outcome))]
internal sealed partial class Records : JsonSerializerContext
{
    public static void Write<T>(string path, T value) =>
        AtomicFile.Write(path, writer => JsonSerializer.Serialize(writer.BaseStream, value, InfoOf<T>()));

    /// <summary>Returns null when there is none yet.</summary>
    public static T? Read<T>(string path)
        where T : class
    {
        T? value = null;
        AtomicFile.TryRead(path, reader => value = JsonSerializer.Deserialize(reader.BaseStream, InfoOf<T>()));
        return value;
    }

    private static JsonTypeInfo<T> InfoOf<T>() => (JsonTypeInfo<T>)Default.GetTypeInfo(typeof(T))!;
}
