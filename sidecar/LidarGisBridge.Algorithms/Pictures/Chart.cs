using System.Net;
using System.Text;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Pictures;

/// <summary>
/// An SVG drawing in the coordinates of its data, with axes at round numbers, to go inside a page. It scales with the
/// page and uses the reader's fonts, so unlike a figure from ScottPlot it needs neither Skia nor a font where it is
/// made.
/// </summary>
internal sealed class Chart
{
    private const int Left = 78;
    private const int Right = 16;
    private const int Top = 10;
    private const int Bottom = 42;

    private readonly StringBuilder marks = new();
    private readonly Box data;
    private readonly double width;
    private readonly double height;

    /// <param name="width">Of the data, in pixels.</param>
    /// <param name="height">Without it, both axes have the same scale.</param>
    public Chart(Box data, double width, double? height = null) =>
        (this.data, this.width, this.height) = (data, width, height ?? width * data.Height / data.Width);

    /// <summary>1, 2 or 5 times a power of ten, and at least as large.</summary>
    public static double RoundStep(double least)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(least)));
        return power * ((int[])[1, 2, 5, 10]).First(factor => factor * power >= least * (1 - 1e-9));
    }

    /// <summary>Returns round ends for a scale of colours that holds a range.</summary>
    public static (double Low, double High) RoundRange(double least, double greatest)
    {
        (least, greatest) = double.IsFinite(least + greatest) ? (least, greatest) : (0, 0);
        double step = RoundStep(greatest > least ? (greatest - least) / 10 : 1);
        double low = Math.Floor(least / step) * step;
        return (low + 0, Math.Max(Math.Ceiling(greatest / step) * step, low + step));
    }

    public static IEnumerable<double> Ticks(double min, double max, double mostSteps)
    {
        double step = RoundStep((max - min) / Math.Max(mostSteps, 2));
        for (double tick = Math.Ceiling(min / step); tick * step <= max; tick++)
        {
            yield return tick * step + 0;
        }
    }

    public void Image(Bitmap pixels, Box place) => Add(
        $"<image {Placed(place)} preserveAspectRatio='none' href='{pixels.ToDataAddress()}'/>");

    public void Polygon(IEnumerable<IEnumerable<Point2>> rings, string style) =>
        Add($"<path fill-rule='evenodd' {style} d='{PathOf(rings)}'/>");

    /// <summary>Paints over whatever has been drawn outside the rings.</summary>
    public void Cover(IEnumerable<IEnumerable<Point2>> rings) => Polygon([data.Corners, .. rings], "fill='#fff'");

    /// <summary>Leaves the words out if they are wider than the room, which is in the units of the data.</summary>
    public void Label(Point2 place, string words, double room)
    {
        const int LetterWidth = 7;
        if (LetterWidth * (words.Length + 1) <= room / data.Width * width)
        {
            Add("<g font-size='12' fill='#111' stroke='#fff' stroke-width='2.5' paint-order='stroke'>"
                + $"{Text(XOf(place.X), YOf(place.Y) + 4, "middle", words)}</g>");
        }
    }

    public void Rectangle(Box place, string style) => Add($"<rect {Placed(place)} {style}/>");

    public void Lines(IEnumerable<IEnumerable<Point2>> lines, string style) =>
        Add($"<path fill='none' {style} d='{PathOf(lines)}'/>");

    public void Dots(IEnumerable<Point2> places, string color, double size) => Add(
        $"<path stroke='{color}' stroke-width='{size}' stroke-linecap='round' "
        + $"d='{string.Concat(places.Select(place => $"M{At(place)}h0"))}'/>");

    public string ToSvg(string across, string up)
    {
        IEnumerable<string> labels =
        [
            .. Ticks(data.MinX, data.MaxX, width / 90).Select(x =>
                $"<path stroke='#888' d='M{XOf(x):0.#} {height:0.#}v4'/>"
                    + Text(XOf(x), height + 17, "middle", $"{x:0.##}")),
            .. Ticks(data.MinY, data.MaxY, height / 50).Select(y =>
                $"<path stroke='#888' d='M0 {YOf(y):0.#}h-4'/>" + Text(-7, YOf(y) + 4, "end", $"{y:0.##}")),
            Text(width / 2, height + 36, "middle", across),
            $"<g transform='rotate(-90)'>{Text(-height / 2, 12 - Left, "middle", up)}</g>",
        ];
        string size = $"width='{width:0.#}' height='{height:0.#}'";
        return $"<svg xmlns='http://www.w3.org/2000/svg' width='{Left + width + Right:0}' font-size='11' fill='#444' "
            + $"viewBox='{-Left} {-Top} {Left + width + Right:0} {Top + height + Bottom:0}'>"
            + $"<svg {size}>{marks}</svg><rect {size} fill='none' stroke='#888'/>{string.Concat(labels)}</svg>";
    }

    /// <summary>Returns the drawing as a map, with a scale bar instead of axes.</summary>
    /// <param name="unitLength">The metres in one unit of the data.</param>
    public string ToMap(double unitLength)
    {
        const int Below = 22;
        double metres = RoundStep(data.Width * unitLength / 8);
        double bar = metres / unitLength / data.Width * width;
        string size = $"width='{width:0.#}' height='{height:0.#}'";
        return $"<svg xmlns='http://www.w3.org/2000/svg' width='{width + 2:0}' font-size='11' fill='#444' "
            + $"viewBox='-1 -1 {width + 2:0} {height + Below:0}'><svg {size}>{marks}</svg>"
            + $"<rect {size} fill='none' stroke='#888'/>"
            + $"<path fill='none' stroke='#444' d='M0 {height + 9:0.#}v5h{bar:0.#}v-5'/>"
            + $"{Text(bar + 6, height + 16, "start", $"{metres:#,0.##} m")}</svg>";
    }

    private static string Text(double x, double y, string anchor, string words) =>
        $"<text x='{x:0.#}' y='{y:0.#}' text-anchor='{anchor}'>{WebUtility.HtmlEncode(words)}</text>";

    private double XOf(double x) => (x - data.MinX) / data.Width * width;

    private double YOf(double y) => (data.MaxY - y) / data.Height * height;

    private string At(Point2 place) => $"{XOf(place.X):0.#} {YOf(place.Y):0.#}";

    /// <summary>A corner that falls on the one before is left out, which keeps a map of many stands small.</summary>
    private string PathOf(IEnumerable<IEnumerable<Point2>> lines) => string.Concat(lines
        .Select(line => line.Select(At).ToArray())
        .Select(line => "M" + string.Join('L', line.Where((place, index) => index == 0 || place != line[index - 1]))));

    private string Placed(Box box) =>
        $"x='{XOf(box.MinX):0.#}' y='{YOf(box.MaxY):0.#}' width='{XOf(box.MaxX) - XOf(box.MinX):0.#}' "
        + $"height='{YOf(box.MinY) - YOf(box.MaxY):0.#}'";

    private void Add(string mark) => marks.Append(mark);
}
