using LidarGisBridge.Engine.Outputs;

namespace LidarGisBridge;

/// <summary>What a finished run gives.</summary>
public sealed class LidarResult
{
    private readonly RunResult result;

    internal LidarResult(RunResult result, IReadOnlyList<string> warnings)
    {
        this.result = result;
        Warnings = warnings;
    }

    /// <summary>By parameter name: the file, the folder, or a pattern that matches the files.</summary>
    public IReadOnlyDictionary<string, string> Outputs => result.Outputs;

    /// <summary>Every file written.</summary>
    public IReadOnlyList<string> Files => result.Files;

    /// <summary>A table or summary that had no output to go to.</summary>
    public string Text => result.Text;

    /// <summary>Each is one sentence, meant for the user.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The files and chunks that the run went on without, under <c>on_error</c> <c>continue</c>.</summary>
    public int FailureCount => result.FailureCount;
}

/// <summary>A run cannot go on. The message is one sentence that names the cause and the way out.</summary>
public sealed class LidarException : Exception
{
    internal LidarException(string message, Exception cause)
        : base(message, cause)
    {
    }
}
