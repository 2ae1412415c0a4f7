using System.Text;
using SkiaSharp;

namespace LidarGisBridge.Algorithms.Pictures.Drawing;

/// <summary>The output of a picture: panels side by side, as PNG or SVG.</summary>
internal static class Figure
{
    /// <summary>ScottPlot's cache of fonts is shared, and the sidecar may have several runs at once.</summary>
    private static readonly Lock Gate = new();

    public static OutputParameter Output(string label) => new("output", label, ParameterKind.FileOutput)
    {
        Help = "A .png or an .svg.",
        IsRequired = true,
        Extension = "png",
        Style = "picture",
    };

    /// <param name="after">The collectors that <paramref name="draw"/> reads.</param>
    public static void Write(Step step, OutputParameter output, Func<Panel[]> draw, params Stage[] after)
    {
        string name = Path.GetFileName(step.Arguments.Find(output) ?? ".png");
        Action<Panel[], Stream> save = Path.GetExtension(name).ToLowerInvariant() switch
        {
            ".png" => SavePng,
            ".svg" => SaveSvg,
            _ => throw output.Refuse(name, "a .png or an .svg"),
        };
        step.Outputs.Write(output, (stream, _) => Save(step, draw, panels => save(panels, stream)), after);
    }

    private static void Save(Step step, Func<Panel[]> draw, Action<Panel[]> save)
    {
        lock (Gate)
        {
            if (SKFontManager.Default.FontFamilies.All(string.IsNullOrEmpty))
            {
                step.Warn("This machine has no font, so the picture may lack its labels; install one, such as DejaVu.");
            }

            Panel[] panels = draw();
            save(panels);
            Array.ForEach(panels, panel => panel.Dispose());
        }
    }

    private static void SavePng(Panel[] panels, Stream stream)
    {
        SKSizeI size = SizeOf(panels);
        using var surface = SKSurface.Create(new SKImageInfo(size.Width, size.Height));
        Paint(panels, surface.Canvas);
        using SKImage image = surface.Snapshot();
        using SKData png = image.Encode();
        png.SaveTo(stream);
    }

    private static void SaveSvg(Panel[] panels, Stream stream)
    {
        using var drawn = new MemoryStream();
        using (SKCanvas canvas = SKSvgCanvas.Create(SKRect.Create(SizeOf(panels)), drawn))
        {
            Paint(panels, canvas);
        }

        // Qt, and so a layout of QGIS, paints a clipping path in black unless it is among the definitions.
        string svg = Encoding.UTF8.GetString(drawn.ToArray())
            .Replace("<clipPath", "<defs><clipPath", StringComparison.Ordinal)
            .Replace("</clipPath>", "</clipPath></defs>", StringComparison.Ordinal);
        stream.Write(Encoding.UTF8.GetBytes(svg));
    }

    private static SKSizeI SizeOf(Panel[] panels) =>
        new(panels.Sum(panel => panel.Width), panels.Max(panel => panel.Height));

    private static void Paint(Panel[] panels, SKCanvas canvas)
    {
        int left = 0;
        foreach (Panel panel in panels)
        {
            panel.Render(canvas, left);
            left += panel.Width;
        }
    }
}
