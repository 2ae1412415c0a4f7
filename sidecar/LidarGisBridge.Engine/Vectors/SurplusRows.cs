using System.Text.RegularExpressions;
using LidarGisBridge.PointClouds.Text;

namespace LidarGisBridge.Engine.Vectors;

/// <summary>Finds the rows under a table's header that are no plots or trees: units, totals and footnotes.</summary>
internal static partial class SurplusRows
{
    /// <summary>Fewer rows could add up to the next one by chance.</summary>
    private const int FewestRowsSummed = 3;

    /// <summary>Returns their lines.</summary>
    public static SortedSet<long> Find(TableHeader header, IEnumerable<TextRow> rows)
    {
        SortedSet<long> found = [];
        if (rows.Take(2).ToArray() is [var first, var second] && GivesUnits(first, second, header))
        {
            found.Add(first.Line);
        }

        List<long> closing = [];
        double[] sums = new double[header.Names.Length];
        long count = 0;
        foreach (TextRow row in rows.Where(row => !found.Contains(row.Line)))
        {
            bool isLabelled = TotalLabel().IsMatch(row.Cells.First(cell => cell.Length > 0));
            if (isLabelled && header.Place.Length > 0 && header.Place.All(column => !HasDigit(row[column])))
            {
                found.Add(row.Line);
            }
            else if (isLabelled || IsFootnote(row, header) || (count >= FewestRowsSummed && Repeats(row, sums)))
            {
                closing.Add(row.Line);
            }
            else
            {
                // Rows like those above count only at the end of the table.
                closing.Clear();
                AddTo(sums, row);
                count++;
            }
        }

        found.UnionWith(count > 0 ? closing : []);
        return found;
    }

    private static bool HasDigit(string cell) => cell.Any(char.IsDigit);

    /// <summary>Units are words where the next row has numbers. A column without a unit often has a dash.</summary>
    private static bool GivesUnits(TextRow row, TextRow next, TableHeader header)
    {
        int unitCount =
            row.Cells.Where((cell, at) => !TableColumn.IsMissing(cell) && DecimalText.IsNumber(next[at])).Count();
        return !row.Cells.Any(DecimalText.IsNumber)
            && !header.Place.Any(column => HasDigit(row[column]))
            && (unitCount > (header.Place.Length > 0 ? 0 : 1) || row.Cells.All(TableColumn.IsMissing));
    }

    private static bool IsFootnote(TextRow row, TableHeader header) =>
        row is { Cells: [var only], HasBrokenQuotes: false }
        && header.Names.Length > 1
        && header.Place is not [0]
        && !DecimalText.IsNumber(only);

    /// <summary>Whether the row's numbers are the sums of their columns, which shows totals in any language.</summary>
    private static bool Repeats(TextRow row, double[] sums)
    {
        int matches = 0;
        for (int column = 0; column < sums.Length; column++)
        {
            double number = DecimalText.Parse(row[column]);
            if (Math.Abs(number - sums[column]) > 1e-9 * Math.Abs(number))
            {
                return false;
            }

            matches += Math.Abs(number) > 0 ? 1 : 0;
        }

        return matches > 1;
    }

    private static void AddTo(double[] sums, TextRow row)
    {
        for (int column = 0; column < sums.Length; column++)
        {
            sums[column] += DecimalText.Parse(row[column]) is var number and not double.NaN ? number : 0;
        }
    }

    [GeneratedRegex(
        @"^((.+ |sub-?)?total(s|e|t|es)?|totaal|sum(a|ma|me)?|somme|gesamt(summe)?|razem|celkem|yhteensä|итого|mean"
            + "|average|moyenne|mittel(wert)?) ?:?$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex TotalLabel();
}
