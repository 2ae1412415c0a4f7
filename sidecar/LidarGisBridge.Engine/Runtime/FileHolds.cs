using Polly;
using Polly.Retry;

namespace LidarGisBridge.Engine.Runtime;

/// <summary>
/// On Windows a file cannot be renamed or removed while another program has it open. Virus scanners and indexers open
/// every new file for a moment, so such a hold is waited for.
/// </summary>
internal static class FileHolds
{
    private const int AccessDenied = unchecked((int)0x80070005);
    private const int SharingViolation = unchecked((int)0x80070020);
    private const int LockViolation = unchecked((int)0x80070021);

    /// <summary>Changes a file, and tries again for five seconds while another program holds it.</summary>
    public static void WaitFor(Action change)
    {
        // The first attempt nearly always succeeds, and a short run then need not load Polly.
        try
        {
            change();
        }
        catch (Exception error) when (IsHold(error))
        {
            Retry(change);
        }
    }

    public static void Move(string source, string target) => WaitFor(() => File.Move(source, target, overwrite: true));

    /// <summary>Throws if another program keeps the file open in a way that the sharing mode excludes.</summary>
    public static void RequireAccess(string path, FileShare sharing)
    {
        if (OperatingSystem.IsWindows() && File.Exists(path))
        {
            WaitFor(() => Touch(path, sharing));
        }
    }

    /// <summary>Whether another program has the file open at this moment. Only Windows tells.</summary>
    public static bool IsHeld(string path)
    {
        try
        {
            if (OperatingSystem.IsWindows())
            {
                Touch(path, FileShare.None);
            }

            return false;
        }
        catch (IOException error) when (IsHold(error))
        {
            return true;
        }
    }

    private static void Touch(string path, FileShare sharing) =>
        File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, sharing).Dispose();

    private static bool IsHold(Exception? error) =>
        OperatingSystem.IsWindows() && error?.HResult is AccessDenied or SharingViolation or LockViolation;

    private static void Retry(Action change) => new ResiliencePipelineBuilder()
        .AddRetry(new RetryStrategyOptions
        {
            ShouldHandle = attempt => ValueTask.FromResult(IsHold(attempt.Outcome.Exception)),
            Delay = TimeSpan.FromMilliseconds(100),
            MaxRetryAttempts = 50,
        })
        .Build()
        .Execute(change);
}
