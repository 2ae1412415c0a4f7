using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Values;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>What every writer is told about its output.</summary>
/// <param name="Name">Null for a table or report that is shown to the user as text.</param>
/// <param name="Crs">The coordinate system of the result.</param>
/// <param name="Locate">In a pipeline, it adds to an error where in the pipeline's file the output is named.</param>
internal sealed record OutputRequest(
    Job Job, OutputName? Name, DataCrs Crs, Func<JobException, JobException>? Locate = null);

/// <summary>A job, and what is to be written once its passes are over.</summary>
/// <param name="LateWarnings">Each gives a warning or null. They are asked last, since asking can be slow.</param>
internal sealed record JobOutputs(
    Job Job, IReadOnlyList<OutputWriter> Writers, IReadOnlyList<Func<string?>> LateWarnings)
{
    /// <inheritdoc cref="RunResult.Subject"/>
    public string? Subject { get; init; }
}
