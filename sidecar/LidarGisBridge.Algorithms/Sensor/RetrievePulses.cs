using LidarGisBridge.Algorithms.Sensor.Stages;

namespace LidarGisBridge.Algorithms.Sensor;

internal sealed class RetrievePulses : Algorithm
{
    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Numbered points");

    public override Declaration Declaration { get; } = new("retrieve_pulses", "Number pulses", Groups.Sensor)
    {
        Help = """
            Gives the points with the same GPS time one pulseID. Each file is numbered from 1 in the order of time, and
            its points keep their order.
            """,
        Example = "--input tiles --output numbered",
        Tags = ["pulseID", "gpstime", "returns"],
        Parameters = [Output],
    };

    public override void Build(Step step) =>
        step.Outputs.Write(
            Output, new NumberedInTime(step, new Numbering("pulseID", IsPerFile: true, LongestPause: 0)));
}
