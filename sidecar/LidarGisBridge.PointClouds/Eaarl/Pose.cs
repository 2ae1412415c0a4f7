namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>Where the antenna is at one time, and how the aircraft lies. Angles are in degrees.</summary>
/// <param name="X">Longitude, or easting once projected.</param>
/// <param name="Heading">Unwrapped along a trajectory, so it can leave 0 to 360.</param>
internal readonly record struct Pose(
    double Time, double X, double Y, double Z, double Roll, double Pitch, double Heading)
{
    public Pose Towards(in Pose next, double time)
    {
        double share = (time - Time) / (next.Time - Time);
        return new Pose(
            time,
            X + share * (next.X - X),
            Y + share * (next.Y - Y),
            Z + share * (next.Z - Z),
            Roll + share * (next.Roll - Roll),
            Pitch + share * (next.Pitch - Pitch),
            Heading + share * (next.Heading - Heading));
    }
}
