using LidarGisBridge.Algorithms.Pictures.Drawing;
using LidarGisBridge.Algorithms.Pictures.Stages;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using NetTopologySuite.Geometries.Utilities;

namespace LidarGisBridge.Algorithms.Pictures;

internal sealed class DrawTransect : Algorithm
{
    private const int PixelsAlong = 1200;

    private static readonly InputParameter Line = new("line", "Line", ParameterKind.LineLayer)
    {
        Help = "A layer or a selection with one line, which may bend. Without it, give p1 and p2.",
    };

    private static readonly PlaceParameter Start = new("p1", "Or its start, as x,y")
    {
        Help = "The left end of the picture. Another coordinate system than the data's may follow, as in [EPSG:4326].",
    };

    private static readonly PlaceParameter End = new("p2", "And its end, as x,y")
    {
        Help = "The right end of the picture.",
    };

    private static readonly NumberParameter Width = new("width", "Width", NumberRange.Positive)
    {
        Help = "The full width of the strip.",
        DefaultMetres = 5,
        Unit = Unit.Length,
    };

    private static readonly OutputParameter Output = Figure.Output("Transect");

    public override Declaration Declaration { get; } = new("draw_transect", "Draw a transect", Groups.Pictures)
    {
        Help = """
            Draws a strip of the cloud from the side, along a line or between two points. It is the quickest check of a
            ground classification (colour by Classification) or of a tree segmentation (treeID).

            Heights have the scale of distances, unless that would make the picture very flat or very tall.
            """,
        Example = "--input tiles --p1 500000,5200050 --p2 500150,5200050 --color Classification --output transect.png",
        Tags = ["cross-section", "profile", "slice", "side view", "plot", "clip_transect"],
        Parameters = [Line, Start, End, Width, Coloring.Parameter, Output],
    };

    public override void Build(Step step)
    {
        var strip = new Strip(CornersOf(step), step.Get(Width));
        if (strip.Length == 0)
        {
            throw new UsageException("The transect has no length; give a line, or p1 and p2, with two different ends.");
        }

        if (!step.Survey.Files.Any(file => strip.Touches(file.Box)))
        {
            throw Strip.HoldsNoPoints();
        }

        PointStage points = step.Store(step.Points);
        var sample = new DotSample(new DotSource(points, Coloring.FormulaOf(step, points), strip));
        Figure.Write(step, Output, () => [Draw(step, strip, sample)], sample);
    }

    private static Point2[] CornersOf(Step step) => (step.Has(Line), step.Has(Start), step.Has(End)) switch
    {
        (false, true, true) => [step.PlaceOf(Start), step.PlaceOf(End)],
        (true, false, false) => CornersOfLine(step),
        _ => throw new UsageException("draw_transect needs either line, or both p1 and p2; give one of the two."),
    };

    private static Point2[] CornersOfLine(Step step)
    {
        var lines = step.Layer(Line).Read().SelectMany(row => LineStringExtracter.GetLines(row.Shape)).ToList();
        return lines is [var only]
            ? [.. only.Coordinates.Select(corner => new Point2(corner.X, corner.Y))]
            : throw new JobException(
                $"{step.Get(Line)} holds {lines.Count} lines; select one, or give a layer of one.");
    }

    private static Panel Draw(Step step, Strip strip, DotSample sample)
    {
        IReadOnlyList<Dot> dots = sample.DotsOf(step);
        (double low, double high) = (dots.Min(dot => dot.Place.Z), dots.Max(dot => dot.Place.Z));
        double margin = Math.Max(0.06 * (high - low), 1);
        var view = new Box(0, low - margin, strip.Length, high + margin);
        double trueHeight = view.Height * step.UnitLength(Unit.Height) / step.UnitLength(Unit.Length);
        int height = (int)Math.Clamp(PixelsAlong * trueHeight / view.Width, 250, 800);

        var scene = new Scene(view, PixelsAlong, height);
        Speck[] mark = scene.Ball(Math.Clamp(0.25 * Math.Sqrt((double)PixelsAlong * height / dots.Count), 0.5, 2.3));
        Coloring coloring = Coloring.Of(step, dots);
        foreach ((Point3 place, double value) in dots)
        {
            scene.Draw(new Point3(place.X, place.Z, -place.Y), mark, coloring.ColorOf(value));
        }

        string unit = Captions.UnitOf(step, Unit.Length);
        Panel panel = new Panel(
            $"{sample.Caption} in a strip {strip.Width:0.##} {unit} wide", view, PixelsAlong, height)
            .WithAxes($"Distance along the transect ({unit})", Captions.Of(step, "Z"));
        panel.Image(scene.ToBitmap(isShaded: false));
        coloring.Explain(panel);
        return panel;
    }
}
