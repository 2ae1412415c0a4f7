using System.Text.Encodings.Web;
using System.Text.Unicode;
using Fluid;
using LidarGisBridge.Algorithms.Pictures;

namespace LidarGisBridge.Algorithms.Inventory.Report;

/// <summary>Named values for a template: texts, flags, lists and further such values.</summary>
/// <remarks>A template could read plain objects too, but trimming the program removes their members.</remarks>
internal sealed class Page : Dictionary<string, object?>
{
    public static Page[] Pairs(IEnumerable<(string Name, string Value)> pairs) =>
        [.. pairs.Select(pair => new Page { ["name"] = pair.Name, ["value"] = pair.Value })];

    /// <summary>Returns a drawing with a legend of colours.</summary>
    public static Page Map(string svg, string caption, Ramp ramp, string low, string high) => new()
    {
        ["svg"] = svg,
        ["caption"] = caption,
        ["colors"] = ramp.Stops.Select(color => $"#{color:X6}").ToArray(),
        ["low"] = low,
        ["high"] = high,
    };

    /// <summary>Fills in a Liquid template that is embedded in the program. Every text is encoded as HTML.</summary>
    public void Render(string templateName, Stream stream)
    {
        var context = new TemplateContext();
        foreach ((string name, object? value) in this)
        {
            context.SetValue(name, value!);
        }

        var parser = new FluidParser(new FluidParserOptions { AllowFunctions = true });
        IFluidTemplate template = parser.Parse(Load("page.liquid") + Load(templateName));
        using var text = new StreamWriter(stream, leaveOpen: true);
        text.Write(template.Render(context, HtmlEncoder.Create(UnicodeRanges.All)));
    }

    private static string Load(string name)
    {
        using var source = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return source.ReadToEnd();
    }
}
