using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Pictures.Drawing;

/// <summary>A parallel projection, so that lengths read the same all over the picture.</summary>
internal sealed class Camera
{
    private readonly Point3 right;
    private readonly Point3 up;
    private readonly Point3 toViewer;

    /// <param name="azimuth">Where the viewer stands, in degrees clockwise from north.</param>
    /// <param name="elevation">Degrees above the horizon.</param>
    /// <param name="heightScale">Horizontal units for each unit of Z.</param>
    public Camera(double azimuth, double elevation, double heightScale)
    {
        (double east, double north) = double.SinCosPi(azimuth / 180);
        (double rise, double run) = double.SinCosPi(elevation / 180);
        right = new Point3(-north, east, 0);
        up = new Point3(-rise * east, -rise * north, run * heightScale);
        toViewer = new Point3(run * east, run * north, rise * heightScale);
    }

    /// <summary>As a <see cref="Scene"/> takes it.</summary>
    public Point3 See(Point3 place) => new(place.Dot(right), place.Dot(up), place.Dot(toViewer));

    /// <summary>The three faces of a cube that are turned to the viewer, each in its own light.</summary>
    public Speck[] Cube(double side, double pixelSize)
    {
        Point3[] axes = [new(side, 0, 0), new(0, side, 0), new(0, 0, side)];
        float[] lights = [0.65f, 0.8f, 1];
        int steps = (int)(2 * side / pixelSize) + 1;
        double[] shares = [.. Enumerable.Range(0, steps + 1).Select(step => (double)step / steps - 0.5)];
        IEnumerable<Speck> specks =
            from face in Enumerable.Range(0, 3)
            let center = (See(axes[face]).Z < 0 ? -0.5 : 0.5) * axes[face]
            from along in shares
            from across in shares
            let seen = See(center + along * axes[(face + 1) % 3] + across * axes[(face + 2) % 3])
            select new Speck(
                (int)Math.Round(seen.X / pixelSize), (int)Math.Round(-seen.Y / pixelSize), seen.Z, lights[face]);
        return [.. specks.DistinctBy(speck => (speck.Right, speck.Down))];
    }
}
