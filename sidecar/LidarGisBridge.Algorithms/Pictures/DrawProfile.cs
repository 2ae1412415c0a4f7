using System.Numerics;
using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Algorithms.Pictures.Drawing;
using LidarGisBridge.Algorithms.Pictures.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Pictures;

internal sealed class DrawProfile : Algorithm
{
    private const int PanelWidth = 320;
    private const int PanelHeight = 480;
    private static readonly Vector3 Green = Ramp.Split(0x2E8B57);

    private static readonly TextParameter Attribute = new("attribute", "Attribute", ParameterKind.Expression)
    {
        Help = "What is counted: an attribute, such as Z or Intensity, or an expression of attributes.",
        Default = "Z",
    };

    private static readonly OutputParameter Output = Figure.Output("Profile");

    public override Declaration Declaration { get; } = new("draw_profile", "Draw a profile", Groups.Pictures)
    {
        Help = """
            Draws the histogram of an attribute. For the Z of a normalised cloud it adds the gap fraction and the leaf
            area density of each layer, as vertical_profile lists them.
            """,
        Example = "--input plot.laz --output profile.png",
        Tags = ["histogram", "distribution", "LAD", "gap_fraction_profile", "foliage", "plot"],
        Parameters = [Attribute, VerticalProfile.Thickness, VerticalProfile.Bottom, VerticalProfile.Extinction, Output],
    };

    public override void Build(Step step)
    {
        PointStage points = step.Store(step.Points);
        var histogram = new Histogram(new DotSource(points, step.Formula(Attribute, points)));
        if (step.Get(Attribute) != "Z")
        {
            Figure.Write(step, Output, () => [DrawBars(step, histogram)], histogram);
            return;
        }

        (double bottom, double thickness) = (step.Get(VerticalProfile.Bottom), step.Get(VerticalProfile.Thickness));
        var layers = new FileSummary<HeightLayers>(points, PointFields.Z, _ => new HeightLayers(bottom, thickness));
        Panel[] Draw() => [DrawBars(step, histogram), .. DrawFoliage(step, histogram, layers.Of(step.Files))];
        Figure.Write(step, Output, Draw, histogram, layers);
    }

    private static Panel DrawBars(Step step, Histogram histogram)
    {
        histogram.Census.RequirePoints(step);
        if (!histogram.Bars.Any())
        {
            throw new JobException($"No point has a value of {step.Get(Attribute)}; choose another attribute.");
        }

        Box view = Box.Around(histogram.Bars);
        Panel panel = NewPanel("Histogram", view, view.MaxX).WithAxes("Points", Captions.Of(step, step.Get(Attribute)));
        foreach (Box bar in histogram.Bars)
        {
            panel.Bar(bar, Green);
        }

        return panel;
    }

    private static Panel[] DrawFoliage(Step step, Histogram histogram, HeightLayers layers)
    {
        if (histogram.Census.Value.Least > step.Get(VerticalProfile.Bottom))
        {
            step.Warn(
                "No point lies at or under z0, so gap fraction and leaf area density are left out; if Z holds "
                + "elevations, run normalize_height first.");
            return [];
        }

        var profile = layers.Profile(step.Get(VerticalProfile.Extinction)).ToList();
        Panel Draw(string title, string across, Point2[] curve)
        {
            double most = curve.Select(place => place.X).Append(0.01).Max();
            Panel panel = NewPanel(title, Box.Around(histogram.Bars), most).WithAxes(across, Captions.Of(step, "Z"));
            panel.Line(curve, Green);
            return panel;
        }

        string unit = Captions.UnitOf(step, Unit.Height);
        return
        [
            Draw(
                "Gap fraction",
                "Share that passes the layer",
                [.. profile.Select(layer => new Point2(layer.Gap, layer.Z))]),
            Draw(
                "Leaf area density",
                $"{unit}²/{unit}³",
                [.. profile.Select(layer => new Point2(layer.LeafArea, layer.Z))]),
        ];
    }

    private static Panel NewPanel(string title, Box values, double most) =>
        new(title, values with { MaxX = 1.05 * most }, PanelWidth, PanelHeight);
}
