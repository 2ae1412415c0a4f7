using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Pipelines;

namespace LidarGisBridge.Algorithms.Collections;

internal sealed class RunPipeline : Algorithm
{
    private static readonly InputParameter File = new("pipeline", "Pipeline", ParameterKind.File)
    {
        Help = "A JSON file with a list of \"steps\". Each has an \"algorithm\", its parameters, and perhaps an "
            + "\"id\".",
        IsRequired = true,
    };

    private static readonly OutputParameter Output = new("output", "Output folder", ParameterKind.FolderOutput)
    {
        Help = "The folder that the outputs of the steps are relative to.",
        IsRequired = true,
    };

    public override Declaration Declaration { get; } = new("run_pipeline", "Run a pipeline", Groups.Collections)
    {
        Help = """
            Runs several algorithms on each chunk while it is in memory. The result is that of running them one by one
            through files.

            A step sees the points as the steps before it left them, and "@id" stands for an earlier step's raster or
            layer. Only steps with an output write anything. The whole file is checked before a point is read.
            """,
        Example = "--pipeline steps.json --input tiles --output results",
        Tags = ["chain", "catalog_apply", "catalog_map", "workflow"],
        CannotBeStep = true,
        Parameters = [File, Output],
    };

    public override IEnumerable<PointInput> FurtherInputs(Arguments arguments) =>
        new Pipeline(arguments.Get(File), arguments.Get(Output), Toolbox.All).FurtherInputs();

    public override void Build(Step step) => new Pipeline(step.File(File), step.Get(Output), Toolbox.All).Build(step);
}
