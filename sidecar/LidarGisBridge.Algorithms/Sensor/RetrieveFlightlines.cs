using LidarGisBridge.Algorithms.Sensor.Stages;

namespace LidarGisBridge.Algorithms.Sensor;

internal sealed class RetrieveFlightlines : Algorithm
{
    private static readonly NumberParameter Pause = new("dt", "Longest pause", NumberRange.Positive)
    {
        Help = "A longer gap between GPS times, in seconds, starts a new flight line.",
        Default = 30,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Numbered points");

    public override Declaration Declaration { get; } = new("retrieve_flightlines", "Number flight lines", Groups.Sensor)
    {
        Help = """
            Gives each flight line a flightlineID, from the gaps between GPS times. The lines are numbered from 1 in the
            order of time, over all files together.
            """,
        Example = "--input tiles --output numbered",
        Tags = ["flightlineID", "strips", "swaths", "gpstime"],
        Parameters = [Pause, Output],
    };

    public override void Build(Step step) =>
        step.Outputs.Write(
            Output, new NumberedInTime(step, new Numbering("flightlineID", IsPerFile: false, step.Get(Pause))));
}
