using System.Runtime.InteropServices;
using LidarGisBridge.Algorithms.Eaarl.Flights;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Eaarl;

namespace LidarGisBridge.Algorithms.Eaarl.Surface;

/// <summary>Turns the pulses of some rasters into points, from any thread.</summary>
/// <param name="checksReach">Whether rasters were skipped on the word of <see cref="Optics.ReachAt"/>.</param>
internal sealed class Locator(Track track, Optics optics, PulseRules rules, bool checksReach)
{
    /// <summary>Seconds without a pose, over which a straight line no longer follows an aircraft.</summary>
    public const double LongestGap = 2;

    private readonly long gpsEpoch = GpsTime.EpochOn(track.Day);

    public SurfacePoints Locate(RasterRange range, List<FlightRaster> rasters)
    {
        var points = new SurfacePoints(
            range, rasters.Sum(raster => raster.Record.Pulses.Sum(pulse => pulse.ChannelCount)));
        var cursor = new Trajectory.Cursor(track.Trajectory);
        foreach (FlightRaster raster in rasters)
        {
            int before = points.Span.Length;
            for (int index = 0; index < raster.Record.Pulses.Count; index++)
            {
                AddPulse(raster, index, cursor, points);
            }

            points.Counts.Pulses += raster.Record.Pulses.Count;
            points.Counts.BeyondReach +=
                checksReach ? CountBeyondReach(points.Span[before..], cursor.At(track.TimeOf(raster.Number))) : 0;
        }

        points.Counts.Located = points.Span.Length;
        return points;
    }

    private void AddPulse(FlightRaster raster, int index, Trajectory.Cursor cursor, SurfacePoints points)
    {
        ref readonly TldPulse pulse = ref CollectionsMarshal.AsSpan(raster.Record.Pulses)[index];
        double time = raster.TimeOf(pulse, track.Midnight);
        if (rules.Removes(pulse))
        {
            points.Counts.Removed++;
        }
        else if (!track.Trajectory.Covers(time))
        {
            points.Counts.OutsideTrajectory++;
        }
        else
        {
            var shot = new SurfacePoint(
                default, raster.TimeOf(pulse, gpsEpoch), raster.Number, (ushort)(index + 1), 0, 0);
            AddReturns(pulse, cursor.At(time), shot, points);
            points.Counts.InTrajectoryGap += cursor.Gap > LongestGap ? 1 : 0;
        }
    }

    /// <param name="shot">Has what all returns of the pulse share.</param>
    private void AddReturns(in TldPulse pulse, in Pose pose, in SurfacePoint shot, SurfacePoints points)
    {
        var antenna = new Point3(pose.X, pose.Y, pose.Z);
        Rotation attitude = optics.AttitudeAt(pose);
        double sent = rules.TransmitCentroid(pulse);
        (int first, int last) = rules.ChannelsOf(pulse);
        for (int channel = first; channel <= last; channel++)
        {
            Waveform received = rules.UsedPartOf(pulse.ReturnOf(channel));
            double delay = received.Centroid() - sent;
            if (double.IsNaN(delay))
            {
                points.Counts.WithoutCentroid++;
                continue;
            }

            Point3 position = antenna + attitude * optics.TargetOf(pulse, channel, delay);
            points.Add(shot with { Position = position, Channel = (byte)channel, Intensity = (byte)received.Peak() });
        }
    }

    private int CountBeyondReach(ReadOnlySpan<SurfacePoint> points, in Pose pose)
    {
        double reach = optics.ReachAt(pose);
        int count = 0;
        foreach (ref readonly SurfacePoint point in points)
        {
            count += Math.Max(Math.Abs(point.Position.X - pose.X), Math.Abs(point.Position.Y - pose.Y)) > reach ? 1 : 0;
        }

        return count;
    }
}
