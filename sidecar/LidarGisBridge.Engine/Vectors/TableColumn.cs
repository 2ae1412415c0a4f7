using System.Globalization;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Text;

namespace LidarGisBridge.Engine.Vectors;

/// <summary>
/// Learns from a column's cells whether it holds numbers. It stays text where numbers would lose something: the zeros
/// of 007, the last digits of a long code, or the difference between plots 1.1 and 1.10.
/// </summary>
/// <param name="isCoordinate">Whether the cells are known to be measurements, whose spelling means nothing.</param>
internal sealed class TableColumn(string name, bool isCoordinate)
{
    /// <summary>Spreadsheets and fields of real numbers keep no more.</summary>
    private const int MostDigits = 15;

    private static readonly HashSet<string> MissingMarks = new(
        ["", "NA", "N/A", "NaN", "NULL", "-", "#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!"],
        StringComparer.OrdinalIgnoreCase);

    /// <summary>How many decimals each number is written with.</summary>
    private readonly Dictionary<double, int> decimals = [];

    private readonly HashSet<char> marks = [];
    private FieldType type = FieldType.Integer;

    /// <summary>The decimal marks that this column has in places where they cannot group thousands.</summary>
    public HashSet<char> ProvenMarks { get; } = [];

    public bool IsEmpty { get; private set; } = true;

    public static bool IsMissing(string cell) => MissingMarks.Contains(cell);

    /// <summary>
    /// Returns NaN unless the cell is a number with one of the marks, or with one that cannot be mistaken.
    /// </summary>
    public static double NumberOf(string cell, string decimalMarks) =>
        cell.AsSpan().ContainsAny(decimalMarks) || !DecimalText.MayBeGrouped(cell)
            ? DecimalText.Parse(cell)
            : double.NaN;

    public static object? ValueOf(string cell, Field field) => field.Type switch
    {
        FieldType.Text => cell.Length == 0 ? null : cell,
        _ when IsMissing(cell) => null,
        FieldType.Integer => (object)(long)DecimalText.Parse(cell),
        _ => DecimalText.Parse(cell),
    };

    public void Add(string cell)
    {
        IsEmpty &= cell.Length == 0;
        if (type == FieldType.Text || IsMissing(cell))
        {
            return;
        }

        double number = DecimalText.Parse(cell);
        ReadOnlySpan<char> digits = cell.AsSpan().TrimStart("+-\u2212");
        bool isWhole = !digits.ContainsAnyExceptInRange('0', '9');
        bool isCode = digits is ['0', >= '0' and <= '9', ..] || (isWhole && digits.Length > MostDigits);
        type = double.IsNaN(number) || isCode || !(isCoordinate || HasOneSpelling(number, digits)) ? FieldType.Text
            : isWhole ? type
            : FieldType.Real;
        if (type != FieldType.Text && digits.IndexOfAny('.', ',') is >= 0 and var at)
        {
            (DecimalText.MayBeGrouped(cell) ? marks : ProvenMarks).Add(digits[at]);
        }
    }

    /// <param name="decimalMarks">The marks that make a fraction of a cell such as 1,250 in this table.</param>
    public Field ToField(string decimalMarks) => !marks.All(decimalMarks.Contains) ? new Field(name, FieldType.Text)
        : type == FieldType.Real ? new Field(name, type) { Spellings = PaddedSpellings() }
        : new Field(name, type);

    private bool HasOneSpelling(double number, ReadOnlySpan<char> digits)
    {
        // Only a program writes an exponent or this many digits, and it does so for measurements.
        if (digits.ContainsAny('e', 'E') || digits.Length > MostDigits + 1)
        {
            return true;
        }

        int count = digits.IndexOfAny('.', ',') is >= 0 and var at ? digits.Length - at - 1 : 0;
        return decimals.TryAdd(number, count) || decimals[number] == count;
    }

    private Dictionary<double, string>? PaddedSpellings() => decimals
        .Where(pair => pair.Value > 0)
        .Select(pair => (pair.Key, Text: pair.Key.ToString($"F{pair.Value}", CultureInfo.InvariantCulture)))
        .Where(pair => pair.Text.EndsWith('0'))
        .ToDictionary() is { Count: > 0 } padded ? padded : null;
}
