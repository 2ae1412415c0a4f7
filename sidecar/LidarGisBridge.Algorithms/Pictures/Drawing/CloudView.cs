using System.Numerics;
using LidarGisBridge.Algorithms.Pictures.Stages;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Pictures.Drawing;

/// <summary>A scene that is framed to show some places through a camera, with axes around them.</summary>
internal sealed class CloudView
{
    private const double MostPixelsAcross = 1100;
    private const double MostPixelsUp = 800;

    private readonly Camera camera;
    private readonly SpatialAxes axes;
    private readonly Scene scene;
    private readonly Box plan = Box.Empty;
    private readonly Box view;
    private readonly int width;
    private readonly int height;

    /// <param name="padding">How far marks reach beyond the places.</param>
    public CloudView(Camera camera, IEnumerable<Point3> places, double padding)
    {
        (double bottom, double top) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (Point3 place in places)
        {
            plan = plan.Union(Box.Around(place.Plan));
            (bottom, top) = (Math.Min(bottom, place.Z), Math.Max(top, place.Z));
        }

        // A single point, or a flat cloud from the side, still needs a box.
        padding = Math.Max(padding, 0.01);
        (this.camera, axes) = (camera, new SpatialAxes(camera, plan.Expand(padding), bottom - padding, top + padding));
        double pixelSize = Math.Max(axes.Outline.Width / MostPixelsAcross, axes.Outline.Height / MostPixelsUp);
        view = axes.Outline.Expand(SpatialAxes.Margin * pixelSize);
        view = view with { MaxY = axes.Outline.MaxY + 20 * pixelSize };
        (width, height) = ((int)Math.Round(view.Width / pixelSize), (int)Math.Round(view.Height / pixelSize));
        scene = new Scene(view, width, height);
    }

    public Speck[] Marker => scene.Ball(4.5);

    /// <summary>A mark with which so many points close up to surfaces.</summary>
    public Speck[] Grain(int count) =>
        scene.Ball(Math.Clamp(0.6 * Math.Sqrt(plan.Area / count) / scene.PixelSize, 1, 4));

    /// <param name="radius">In the units of the data.</param>
    public Speck[] Ball(double radius) => scene.Ball(Math.Max(radius / scene.PixelSize, 1.5));

    public Speck[] Cube(double side) => camera.Cube(side, scene.PixelSize);

    public void Draw(IEnumerable<Dot> dots, Speck[] mark, Func<double, Vector3> colorOf)
    {
        foreach (Dot dot in dots)
        {
            scene.Draw(camera.See(dot.Place), mark, colorOf(dot.Value));
        }
    }

    public Panel ToPanel(string title, Func<string, string> captionOfAxis)
    {
        Panel panel = new Panel(title, view, width, height).WithoutAxes();
        panel.Image(scene.ToBitmap(isShaded: true));
        axes.Draw(panel, scene.PixelSize, captionOfAxis);
        return panel;
    }
}
