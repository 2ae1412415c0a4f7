using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>A file that an output will consist of.</summary>
/// <param name="Write">
/// Writes it at a temporary path. False when it turns out to have no content, and is left out.
/// </param>
internal sealed record OutputFile(string Path, Func<string, bool> Write)
{
    /// <summary>Its weight in the run's progress, unless it reports its progress itself.</summary>
    public double Weight { get; init; }

    /// <summary>Identifies what it is made from, if it takes long enough for a resumed run to reuse it.</summary>
    public Func<ResumeKey>? Key { get; init; }

    /// <summary>What stages count while it is written. A run that reuses the file gets these counts back.</summary>
    public IReadOnlyList<TaskLog> Logs { get; init; } = [];

    /// <summary>Whether it lists other files of the output, and so is written after them.</summary>
    public bool IsIndex { get; init; }
}
