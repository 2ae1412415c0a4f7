using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Eaarl.Surface;

/// <summary>A rotation of column vectors, by the rows of its matrix.</summary>
internal readonly record struct Rotation(Point3 First, Point3 Second, Point3 Third)
{
    public static Point3 operator *(in Rotation rotation, Point3 vector) =>
        new(rotation.First.Dot(vector), rotation.Second.Dot(vector), rotation.Third.Dot(vector));

    /// <summary>Right-handed and in degrees: first about Y, then about X, then about Z.</summary>
    public static Rotation Of(double aboutZ, double aboutX, double aboutY)
    {
        (double sinZ, double cosZ) = Math.SinCos(double.DegreesToRadians(aboutZ));
        (double sinX, double cosX) = Math.SinCos(double.DegreesToRadians(aboutX));
        (double sinY, double cosY) = Math.SinCos(double.DegreesToRadians(aboutY));
        var first = new Point3(cosY, 0, sinY);
        var second = new Point3(sinX * sinY, cosX, -sinX * cosY);
        var third = new Point3(-cosX * sinY, sinX, cosX * cosY);
        return new Rotation(cosZ * first - sinZ * second, sinZ * first + cosZ * second, third);
    }
}
