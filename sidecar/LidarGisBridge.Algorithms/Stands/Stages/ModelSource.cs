using LidarGisBridge.Algorithms.Stands.Models;

namespace LidarGisBridge.Algorithms.Stands.Stages;

/// <summary>A model for the stages that read it: one from a file, or one that is fitted between two passes.</summary>
internal sealed class ModelSource : Stage
{
    private readonly Lazy<AppliedModel> model;

    public ModelSource(AppliedModel model) => (Response, this.model) = (model.Model.Response, new(model));

    /// <param name="plots">What <paramref name="fit"/> reads.</param>
    public ModelSource(string response, Collector plots, Func<AppliedModel> fit)
    {
        (Response, model) = (response, new(fit));
        Awaits(plots);
    }

    public string Response { get; }

    public AppliedModel Value => model.Value;

    /// <summary>The fit uses all threads, so it must not wait for the first chunk that asks.</summary>
    public override void Prepare(IStageContext context) => _ = Value;
}
