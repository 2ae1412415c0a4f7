using LidarGisBridge.Algorithms.Sensor.Stages;

namespace LidarGisBridge.Algorithms.Sensor;

internal sealed class RetrieveScanlines : Algorithm
{
    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Numbered points");

    public override Declaration Declaration { get; } = new("retrieve_scanlines", "Number scan lines", Groups.Sensor)
    {
        Help = """
            Gives each sweep of the mirror a scanlineID, from the changes of ScanDirectionFlag. Each file is numbered
            from 1 in the order of time.
            """,
        Example = "--input tiles --output numbered",
        Tags = ["scanlineID", "mirror", "scan direction"],
        Parameters = [Output],
    };

    public override void Build(Step step) =>
        step.Outputs.Write(
            Output, new NumberedInTime(step, new Numbering("scanlineID", IsPerFile: true, LongestPause: null)));
}
