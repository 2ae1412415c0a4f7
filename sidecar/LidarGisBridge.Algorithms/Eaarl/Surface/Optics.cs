using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Eaarl;

namespace LidarGisBridge.Algorithms.Eaarl.Surface;

/// <summary>
/// The calibrated way of a pulse from the antenna to its target. The aircraft's axes are x right, y forward and z up.
/// </summary>
internal sealed class Optics
{
    private const double MetresPerNanosecond = 1e-9 * 299_792_458 / 1.000276 / 2;
    private const double LaserAngle = 44.6;
    private const double MirrorTilt = 22.5;

    /// <summary>Degrees from the scanner's axis, well beyond the edge of its swath.</summary>
    private const double WidestBeam = 35;

    /// <summary>Below any coast, whether heights are above the sea or the ellipsoid.</summary>
    private const double LowestSurface = -200;

    private const double LongestDistance = TldLayout.RangeBits * MetresPerNanosecond;

    private static readonly (double Sin, double Cos) Tilt = Math.SinCos(double.DegreesToRadians(MirrorTilt));

    private readonly OpsFile ops;
    private readonly Point3 mirrorOffset;
    private readonly (double Roll, double Pitch, double Yaw) mounting;
    private readonly double scanBias;
    private readonly double distanceBias;
    private readonly bool isBackwards;
    private readonly Channel[] channels;

    public Optics(OpsFile ops)
    {
        this.ops = ops;
        mirrorOffset = new Point3(ops.Require("x_offset"), ops.Require("y_offset"), ops.Require("z_offset"));
        mounting = (ops.Require("roll_bias"), ops.Require("pitch_bias"), ops.Require("yaw_bias"));
        scanBias = ops.Require("scan_bias");
        distanceBias = ops.Require("range_biasM");
        isBackwards = ops.WholeNumber("dmars_invert", most: 1) == 1;
        channels = [.. Enumerable.Range(1, TldPulse.MostChannels).Select(ReadChannel)];
    }

    /// <summary>The heading is taken as a grid bearing, without the convergence of meridians, as in eaarl-py.</summary>
    public Rotation AttitudeAt(in Pose pose)
    {
        (int sign, double turn) = isBackwards ? (-1, 180) : (1, 0);
        return Rotation.Of(
            mounting.Yaw - pose.Heading - turn, mounting.Pitch + sign * pose.Pitch, mounting.Roll + sign * pose.Roll);
    }

    /// <summary>From the antenna to the target, in the aircraft's axes.</summary>
    /// <param name="delay">The return's centroid less that of the transmitted waveform.</param>
    public Point3 TargetOf(in TldPulse pulse, int channel, double delay)
    {
        (double? rangeBias, double mirrorShift, Point3 laser) = channels[channel - 1];
        double nanoseconds = pulse.Range + delay + (rangeBias ?? throw ops.Lacks(RangeBiasKey(channel)));
        double mirrorAngle = TldPulse.DegreesPerCount * (pulse.ScanCounts + scanBias) - mirrorShift;
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(mirrorAngle));
        var normal = new Point3(sin, Tilt.Sin * cos, Tilt.Cos * cos);
        Point3 beam = 2 * laser.Dot(normal) * normal - laser;
        return mirrorOffset + (nanoseconds * MetresPerNanosecond - distanceBias) * beam;
    }

    /// <summary>How far from the track a surface can be hit, judged without reading a raster.</summary>
    public double ReachAt(in Pose pose)
    {
        double offNadir = Math.Acos(Math.Min(AttitudeAt(pose).Third.Z, 1)) + double.DegreesToRadians(WidestBeam);
        double height = Math.Max(pose.Z, 0) - LowestSurface;
        return mirrorOffset.Length + Math.Min(height * Math.Tan(Math.Min(offNadir, Math.PI / 2)), LongestDistance);
    }

    private static string RangeBiasKey(int channel) => $"chn{channel}_range_bias";

    private Channel ReadChannel(int channel)
    {
        double height = ops.Find("delta_ht") ?? 0;
        double AngleOf(string key) => height == 0 ? 0 : double.RadiansToDegrees(Math.Atan2(ops.Find(key) ?? 0, height));
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(LaserAngle - AngleOf($"chn{channel}_dy")));
        return new Channel(ops.Find(RangeBiasKey(channel)), AngleOf($"chn{channel}_dx"), new Point3(0, -cos, -sin));
    }

    /// <param name="RangeBias">Required only of the channels that are used.</param>
    private readonly record struct Channel(double? RangeBias, double MirrorShift, Point3 Laser);
}
