using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;

namespace LidarGisBridge.Engine.Authoring;

/// <summary>An output that a step has handed over. It gets its writer once the job is planned.</summary>
/// <param name="Stages">What must be computed before it can be written.</param>
/// <param name="Crs">Gives its coordinate system, which is settled only when its step has opened all inputs.</param>
internal sealed record PendingOutput(
    OutputName? Name, IReadOnlyList<Stage> Stages, Func<DataCrs> Crs, Func<OutputRequest, OutputWriter> Create)
{
    /// <inheritdoc cref="OutputRequest.Locate"/>
    public Func<JobException, JobException>? Locate { get; init; }

    public OutputWriter WriterFor(Job job) => Create(new OutputRequest(job, Name, Crs(), Locate));
}
