using System.Numerics;
using LidarGisBridge.Algorithms.Pictures.Stages;
using LidarGisBridge.Engine.Expressions;

namespace LidarGisBridge.Algorithms.Pictures.Drawing;

/// <summary>How the value of a dot becomes its colour, and the legend that explains it.</summary>
internal sealed record Coloring(Func<double, Vector3> ColorOf, Action<Panel> Explain)
{
    private const string TrueColor = "RGB";
    private const long Channel = 1 << 16;

    public static readonly TextParameter Parameter = new("color", "Colour by", ParameterKind.Expression)
    {
        Help = "An attribute, such as Z, Intensity, Classification or treeID; an expression of attributes; or RGB. "
            + "An attribute whose name ends in ID gets a colour for each value.",
        Default = "Z",
    };

    private static readonly Vector3 Missing = new(190);

    private static readonly Dictionary<double, (string Name, int Color)> Classes = new()
    {
        [0] = ("never classified", 0xA0A0A0),
        [1] = ("unclassified", 0x7F9C96),
        [2] = ("ground", 0xA0662E),
        [3] = ("low vegetation", 0xB5DE74),
        [4] = ("medium vegetation", 0x5FB450),
        [5] = ("high vegetation", 0x1B7336),
        [6] = ("building", 0xD1495B),
        [7] = ("low noise", 0xE040FB),
        [9] = ("water", 0x2F80D0),
        [18] = ("high noise", 0x7B1FA2),
    };

    /// <summary>The value of each dot. Three channels of 16 bits fit one double exactly.</summary>
    public static PointFormula FormulaOf(Step step, PointStage points)
    {
        if (step.Get(Parameter) != TrueColor)
        {
            return step.Formula(Parameter, points);
        }

        return points.AttributeNames.Contains("R")
            ? new(new ExpressionText(Parameter.Name, $"(R * {Channel} + G) * {Channel} + B"), points.AttributeNames)
            : throw new JobException($"{Parameter.Name} is RGB, but these points have no colours; choose Z instead.");
    }

    public static Coloring Of(Step step, IReadOnlyList<Dot> dots)
    {
        string name = step.Get(Parameter);
        IEnumerable<double> values = dots.Select(dot => dot.Value).Where(double.IsFinite);
        Coloring coloring = name switch
        {
            TrueColor => OfChannels(values),
            "Classification" => OfClasses(values),
            _ when name.EndsWith("ID", StringComparison.Ordinal) => OfIdentities(name),
            _ => OfAmounts(Captions.Of(step, name), [.. values.DefaultIfEmpty()]),
        };
        return coloring with { ColorOf = value => double.IsFinite(value) ? coloring.ColorOf(value) : Missing };
    }

    /// <summary>LAS asks for 16 bits, but many files hold 8.</summary>
    private static Coloring OfChannels(IEnumerable<double> values)
    {
        static Vector3 Split(double value) =>
            new((long)value / Channel / Channel, (long)value / Channel % Channel, (long)value % Channel);
        Vector3 brightest = values.Select(Split).Aggregate(Vector3.Zero, Vector3.Max);
        float divisor = Math.Max(brightest.X, Math.Max(brightest.Y, brightest.Z)) > byte.MaxValue ? 257 : 1;
        return new(value => Split(value) / divisor, _ => { });
    }

    private static Coloring OfClasses(IEnumerable<double> values)
    {
        static Vector3 ColorOf(double code) =>
            Classes.TryGetValue(code, out var known) ? Ramp.Split(known.Color) : Scattered(code);
        double[] codes = [.. values.Distinct().Order()];
        return new(ColorOf, panel => Array.ForEach(
            codes, code => panel.Key($"{code} {Classes.GetValueOrDefault(code).Name}".TrimEnd(), ColorOf(code))));
    }

    private static Coloring OfIdentities(string name) => new(Scattered, panel =>
    {
        panel.Key($"a colour for each {name}", Scattered(1));
        panel.Key($"no {name}", Missing);
    });

    /// <summary>The few most extreme values, which may be noise, do not set the scale.</summary>
    private static Coloring OfAmounts(string label, double[] values)
    {
        Array.Sort(values);
        double low = values[values.Length / 500];
        double high = values[^(values.Length / 500 + 1)];
        high = high > low ? high : low + 1;
        return new(
            value => Ramp.Amounts.At((value - low) / (high - low)),
            panel => panel.ColorBar(label, Ramp.Amounts, low, high));
    }

    /// <summary>Steps of the golden ratio around the hues keep neighbouring numbers far apart.</summary>
    private static Vector3 Scattered(double number) => Ramp.Hues.At(Math.Abs(number) * 0.6180339887498949 % 1);
}
