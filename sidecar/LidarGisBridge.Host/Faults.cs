using LidarGisBridge.Engine;

namespace LidarGisBridge.Host;

internal static class Faults
{
    private const string DebugVariable = "LIDARBRIDGE_DEBUG";

    /// <summary>What to tell the user. Anything but a <see cref="JobException"/> is a defect of ours.</summary>
    public static string Describe(Exception error)
    {
        if (Environment.GetEnvironmentVariable(DebugVariable) is { Length: > 0 })
        {
            return error.ToString();
        }

        return error is JobException
            ? error.Message
            : $"LidarGisBridge failed unexpectedly ({error.GetType().Name}: {error.Message.TrimEnd('.')}); please "
            + $"report it, with what it prints when {DebugVariable}=1 is set.";
    }
}
