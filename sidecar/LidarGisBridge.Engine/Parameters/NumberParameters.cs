using System.Globalization;

namespace LidarGisBridge.Engine.Parameters;

/// <summary>The finite numbers that a parameter accepts.</summary>
internal sealed record NumberRange(
    double Minimum = double.NegativeInfinity,
    double Maximum = double.PositiveInfinity,
    bool ExcludesMinimum = false,
    bool IsWhole = false)
{
    public static NumberRange Any { get; } = new();

    public static NumberRange Positive { get; } = new(0, ExcludesMinimum: true);

    public static NumberRange NotNegative { get; } = new(0);

    public static NumberRange Fraction { get; } = new(0, 1);

    public static NumberRange Whole(int minimum, int maximum = int.MaxValue) => new(minimum, maximum, IsWhole: true);

    public bool TryParse(string text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
        && double.IsFinite(value)
        && (ExcludesMinimum ? value > Minimum : value >= Minimum)
        && value <= Maximum
        && (!IsWhole || double.IsInteger(value));

    public override string ToString()
    {
        string noun = IsWhole ? "a whole number" : "a number";
        return (double.IsFinite(Minimum), Maximum < int.MaxValue) switch
        {
            (true, true) when ExcludesMinimum => $"{noun} above {Minimum} and at most {Maximum}",
            (true, true) => $"{noun} from {Minimum} to {Maximum}",
            (true, false) => ExcludesMinimum ? $"{noun} above {Minimum}" : $"{noun} of at least {Minimum}",
            _ => noun,
        };
    }
}

internal sealed class NumberParameter(string name, string label, NumberRange range)
    : Parameter<double>(name, label, range.IsWhole ? ParameterKind.Integer : ParameterKind.Number)
{
    public NumberRange Range => range;

    public double? Default { get; init; }

    /// <summary>
    /// A default length that is converted to the units of the data, instead of <see cref="Default"/>.
    /// </summary>
    public double? DefaultMetres { get; init; }

    public override string? DefaultText => Default?.ToString(CultureInfo.InvariantCulture);

    protected override double Parse(string text) => range.TryParse(text, out double value)
        ? value
        : throw Refuse(
            text, text.Contains(',', StringComparison.Ordinal) ? $"{range}, with a decimal point" : $"{range}");
}

/// <summary>Numbers separated by commas.</summary>
internal sealed class NumbersParameter(string name, string label, NumberRange range, params int[] counts)
    : Parameter<double[]>(name, label, ParameterKind.Numbers)
{
    public double[]? Default { get; init; }

    public override string? DefaultText => Default is null ? null : string.Join(',', Default);

    public override object ParseAll(IReadOnlyList<string> texts) => Parse(string.Join(',', texts));

    protected override double[] Parse(string text)
    {
        string[] parts = text.Split(',', StringSplitOptions.TrimEntries);
        double[] values = new double[parts.Length];
        bool valid = (counts.Length == 0 || counts.Contains(parts.Length))
            && Enumerable.Range(0, parts.Length).All(index => range.TryParse(parts[index], out values[index]));
        string amount = counts.Length == 0 ? "values" : $"{string.Join(" or ", counts)} values";
        return valid ? values : throw Refuse(text, $"{amount} separated by commas, each {range}");
    }
}

/// <summary>An amount of memory, such as 2G or 500M.</summary>
internal sealed class BytesParameter(string name, string label) : Parameter<long>(name, label, ParameterKind.Text)
{
    private const long Least = 16 << 20;

    protected override long Parse(string text)
    {
        string number = text.Trim().ToUpperInvariant().TrimEnd('B').TrimEnd('I');
        int power = number.Length == 0 ? 0 : "KMGT".IndexOf(number[^1], StringComparison.Ordinal) + 1;
        bool valid = NumberRange.Positive.TryParse(power > 0 ? number[..^1] : number, out double amount);
        long bytes = (long)(amount * Math.Pow(1024, power));
        return valid && bytes >= Least ? bytes : throw Refuse(text, "a size of at least 16M, such as 500M or 2G");
    }
}
