using System.Globalization;
using System.Numerics;
using LidarGisBridge.Geometry.Planar;
using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;
using Box = LidarGisBridge.Geometry.Planar.Box;

namespace LidarGisBridge.Algorithms.Pictures.Drawing;

/// <summary>One plot of a figure, in the coordinates of its data. Only this class knows ScottPlot.</summary>
internal sealed class Panel : IDisposable
{
    private const int Left = 80;
    private const int Bottom = 56;
    private const int Top = 40;
    private const int FontSize = 13;
    private const int KeyWidth = 150;

    private readonly Plot plot = new();
    private readonly Box data;
    private readonly int dataWidth;
    private readonly int dataHeight;
    private int right = 24;

    /// <summary>Left to itself, Skia on Linux takes a font with serifs.</summary>
    static Panel()
    {
        string[] preferred = ["Segoe UI", "Helvetica", "DejaVu Sans", "Liberation Sans", "Noto Sans"];
        Fonts.Default = preferred.FirstOrDefault(SKFontManager.Default.FontFamilies.Contains) ?? Fonts.Default;
    }

    /// <param name="width">Of the data, in pixels, as is <paramref name="height"/>.</param>
    public Panel(string title, Box data, int width, int height)
    {
        (this.data, dataWidth, dataHeight) = (data, width, height);
        plot.Title(title, FontSize + 2);
        plot.Legend.FontSize = FontSize;
        plot.RenderManager.ClearCanvasBeforeEachRender = false;
    }

    public int Width => Left + dataWidth + right;

    public int Height => Top + dataHeight + Bottom + LegendHeight;

    private int LegendHeight => 40 * (int)Math.Ceiling((double)plot.Legend.ManualItems.Count * KeyWidth / dataWidth);

    public Panel WithAxes(string across, string up)
    {
        foreach ((IAxis axis, string label) in ((IAxis, string)[])[(plot.Axes.Bottom, across), (plot.Axes.Left, up)])
        {
            (axis.Label.Text, axis.Label.FontSize, axis.Label.Bold) = (label, FontSize + 1, false);
            axis.TickGenerator = new NumericAutomatic { LabelFormatter = Number };
        }

        return this;
    }

    /// <summary>For a view that draws its own.</summary>
    public Panel WithoutAxes()
    {
        plot.HideGrid();
        plot.Axes.FrameWidth(0);
        plot.Axes.Bottom.TickGenerator = new EmptyTickGenerator();
        plot.Axes.Left.TickGenerator = new EmptyTickGenerator();
        return this;
    }

    public static string Number(double value) => (value + 0).ToString("0.######", CultureInfo.InvariantCulture);

    /// <summary>It fills the whole area of the data.</summary>
    public void Image(Bitmap pixels) =>
        plot.Add.ImageRect(new Image(pixels.ToPng()), new CoordinateRect(data.MinX, data.MaxX, data.MinY, data.MaxY));

    public void Line(IEnumerable<Point2> places, Vector3 color, bool isDashed = false)
    {
        var line = plot.Add.ScatterLine(places.Select(At).ToArray(), ColorOf(color));
        line.LineWidth = isDashed ? 1 : 1.5f;
        line.LinePattern = isDashed ? LinePattern.Dashed : LinePattern.Solid;
    }

    public void Dots(IEnumerable<Point2> places, Vector3 color) =>
        plot.Add.ScatterPoints(places.Select(At).ToArray(), ColorOf(color)).MarkerSize = 6;

    public void Bar(Box place, Vector3 color)
    {
        var bar = plot.Add.Rectangle(place.MinX, place.MaxX, place.MinY, place.MaxY);
        (bar.FillColor, bar.LineColor, bar.LineWidth) = (ColorOf(color), Colors.White, 0.5f);
    }

    public void Text(Point2 place, string words)
    {
        var text = plot.Add.Text(words, At(place));
        (text.LabelFontSize, text.LabelFontColor) = (FontSize, Colors.Black);
        text.LabelAlignment = Alignment.MiddleCenter;
    }

    /// <summary>An entry of the legend.</summary>
    public void Key(string words, Vector3 color) =>
        plot.Legend.ManualItems.Add(new LegendItem { LabelText = words, FillColor = ColorOf(color) });

    public void ColorBar(string label, Ramp ramp, double low, double high)
    {
        Color[] colors = [.. Enumerable.Range(0, 256).Select(step => ColorOf(ramp.At(step / 255.0)))];
        var bar = plot.Add.ColorBar(new Scale(new ScottPlot.Colormaps.Custom(colors), low, high));
        (bar.Label, bar.LabelStyle.FontSize, bar.LabelStyle.Bold) = (label, FontSize + 1, false);
        bar.Axis.TickGenerator = new NumericAutomatic { LabelFormatter = Number };
        right = 140;
    }

    public void Render(SKCanvas canvas, int left)
    {
        if (LegendHeight > 0)
        {
            plot.ShowLegend(Edge.Bottom);
            plot.Legend.Orientation = Orientation.Horizontal;
            (plot.Legend.OutlineWidth, plot.Legend.ShadowColor) = (0, Colors.Transparent);
        }

        plot.Axes.SetLimits(data.MinX, data.MaxX, data.MinY, data.MaxY);
        plot.Layout.Fixed(new PixelPadding(Left, right, Bottom + LegendHeight, Top));

        // ScottPlot draws everything twice the first time, and an SVG would keep both.
        using var rehearsal = new SKNoDrawCanvas(Width, Height);
        plot.Render(rehearsal, Width, Height);
        int depth = canvas.Save();
        canvas.Translate(left, 0);
        plot.Render(canvas, Width, Height);
        canvas.RestoreToCount(depth);
    }

    public void Dispose() => plot.Dispose();

    private static Coordinates At(Point2 place) => new(place.X, place.Y);

    private static Color ColorOf(Vector3 color) => new((byte)color.X, (byte)color.Y, (byte)color.Z);

    private sealed class Scale(IColormap colors, double low, double high) : IHasColorAxis
    {
        public IColormap Colormap { get; set; } = colors;

        public ScottPlot.Range GetRange() => new(low, high);
    }
}
