using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.PointClouds.Datasets;

namespace LidarGisBridge.Engine.Declarations;

/// <summary>
/// One tool of the toolbox. It declares itself once, and wires stages together. It never opens a file, plans a tile or
/// starts a thread.
/// </summary>
internal abstract class Algorithm
{
    public abstract Declaration Declaration { get; }

    /// <summary>
    /// Connects stages to outputs. Nothing is read yet, and it may be called more than once for a run.
    /// </summary>
    public abstract void Build(Step step);

    /// <summary>
    /// For an algorithm without point input that makes points: they become <see cref="Step.Points"/>.
    /// </summary>
    public virtual IReadOnlyList<PointDataset> Generate(Arguments arguments) => [];
}
