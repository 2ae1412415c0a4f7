using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.PointClouds.Datasets;

namespace LidarGisBridge.Engine.Authoring;

/// <summary>
/// One tool of the toolbox. It declares itself once, and connects stages to outputs. It never opens a point file, plans
/// a chunk or starts a thread.
/// </summary>
internal abstract class Algorithm
{
    public abstract Declaration Declaration { get; }

    /// <summary>
    /// Connects stages to outputs. No point can be read yet, and it may be called more than once for a run.
    /// </summary>
    public abstract void Build(Step step);

    /// <summary>
    /// An algorithm without point input can make points, which then become <see cref="Step.Points"/>.
    /// </summary>
    public virtual IReadOnlyList<PointDataset> Generate(Arguments arguments) => [];

    /// <summary>Lists the point inputs beside <c>input</c>, which are opened before <see cref="Build"/>.</summary>
    public virtual IEnumerable<PointInput> FurtherInputs(Arguments arguments) => Declaration.FurtherInputs
        .Where(arguments.Has)
        .Select(parameter => new PointInput(arguments.Get(parameter), parameter.JoinsInput));
}
