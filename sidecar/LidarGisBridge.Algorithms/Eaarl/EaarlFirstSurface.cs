using LidarGisBridge.Algorithms.Eaarl.Flights;
using LidarGisBridge.Algorithms.Eaarl.Surface;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Eaarl;

namespace LidarGisBridge.Algorithms.Eaarl;

internal sealed class EaarlFirstSurface : Algorithm
{
    private static readonly InputParameter Ops = new("ops", "Calibration", ParameterKind.File)
    {
        Help = "The flight's ops file: a JSON object with the offsets and biases of the sensor.",
        IsRequired = true,
    };

    private static readonly FlagParameter RemoveFailed = PulseRules.RemoveFailedThresholds(byDefault: true);

    private static readonly OutputParameter Output = new("output", "First surface", ParameterKind.PointsOutput)
    {
        Help = "One .las, .laz, .copc.laz or ept.json.",
        IsRequired = true,
    };

    public override Declaration Declaration { get; } = new("eaarl_first_surface", "EAARL first surface", Groups.Eaarl)
    {
        Help = """
            Turns the raw waveforms of an EAARL flight into a point cloud of the first surface that each pulse met. The
            other algorithms take it like any survey.

            Each pulse and channel gives a point from the centroid of its return, the mirror's angle and the
            trajectory. Points are in WGS 84 / UTM, with heights in the trajectory's own datum. With an area or extent,
            only the rasters flown near it are read.

            It has been checked against eaarl-py on generated flights only. Compare a known place with your result: the
            wrong sign of time_correction moves all points about 1.5 km along the track.
            """,
        Example = "--input flight/flight.idx --ins flight/ins.csv --ops flight/ops.json --output surface.laz",
        Tags = ["tld", "edb", "waveform", "rcf", "usgs", "coast"],
        Reads = Reads.Nothing,
        Parameters =
        [
            FlightParameters.Input, Track.Ins, Ops, FlightParameters.TldPath, .. FlightParameters.Selection,
            RemoveFailed, .. PulseRules.Parameters, .. Track.Settings, .. ConsensusRule.Parameters, Output,
            Common.Area, Common.Extent,
        ],
    };

    public override void Build(Step step)
    {
        IRuntime run = step.Runtime;
        var rule = ConsensusRule.Of(step.Arguments);
        var reading = new FlightReading(step);
        var ops = new OpsFile(FlightReading.OpenInput(step, Ops));
        var optics = new Optics(ops);
        var pulseRules = new PulseRules(step.Arguments, RemoveFailed, ops.WholeNumber("tx_clean", ushort.MaxValue));
        Track track = run.GetOrAdd(typeof(Track), () => new Track(step, reading));

        step.UseCrs(track.Crs);
        Area area = step.Area;
        if (area.IsRestricted)
        {
            KeepNear(area, rule?.CellSize ?? 0, reading, track, optics);
            run.Note($"{reading.Numbers.Count:N0} of {reading.Flight.Count:N0} rasters were flown near the area.");
        }

        var locator = new Locator(track, optics, pulseRules, checksReach: area.IsRestricted);
        var records = new SurfaceRecords(track, area);
        step.Outputs.Write(Output, records.Header, new FirstSurface(run, reading, track, locator, rule, records).Make);
    }

    /// <param name="margin">From how far outside the area points decide over those inside.</param>
    private static void KeepNear(Area area, double margin, FlightReading reading, Track track, Optics optics)
    {
        var cursor = new Trajectory.Cursor(track.Trajectory);
        Box ReachOf(int raster)
        {
            Pose pose = cursor.At(track.TimeOf(raster));
            return track.Covers(raster)
                ? Box.Around(new Point2(pose.X, pose.Y)).Expand(optics.ReachAt(pose))
                : Box.Empty;
        }

        reading.Narrow(
            raster => area.Intersects(ReachOf(raster).Expand(margin)),
            () => $"The area or extent ({area.Bounds}) does not touch the flight "
                + $"({Box.Around(reading.Numbers.Select(ReachOf))} in {track.Crs}); check its place and coordinate "
                + "system.");
    }
}
