using System.Globalization;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Host.Slurm;

/// <summary>The cores and memory that Slurm has given the job that this process runs in.</summary>
internal static class Allocation
{
    public static int Threads =>
        (int)(Find("SLURM_CPUS_PER_TASK") ?? Find("SLURM_CPUS_ON_NODE") ?? Environment.ProcessorCount);

    /// <summary>
    /// The budget is half of its memory or, where none is allocated, its cores' part of that.
    /// </summary>
    public static long Budget => (Find("SLURM_MEM_PER_NODE") ?? Find("SLURM_MEM_PER_CPU") * Threads) is { } megabytes
        ? (megabytes << 20) / 2
        : MemoryBudget.HalfOfFree().Bytes / Math.Max(1, Environment.ProcessorCount / Threads);

    public static int? TaskIndex =>
        int.TryParse(Environment.GetEnvironmentVariable("SLURM_ARRAY_TASK_ID"), out int index) ? index : null;

    /// <summary>To Slurm, 0 means no limit.</summary>
    private static long? Find(string variable) =>
        long.TryParse(Environment.GetEnvironmentVariable(variable), CultureInfo.InvariantCulture, out long value)
        && value > 0
            ? value
            : null;
}
