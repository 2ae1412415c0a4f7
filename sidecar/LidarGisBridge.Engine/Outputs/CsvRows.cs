using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using LidarGisBridge.Buffers;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>Some rows of a CSV file as UTF-8, built cell by cell. A missing value is an empty cell.</summary>
internal sealed class CsvRows(int expectedBytes) : IDisposable
{
    /// <summary>No number takes more bytes, with the comma after it.</summary>
    private const int LongestNumber = 32;

    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;
    private static readonly SearchValues<char> DigitsAndMarks = SearchValues.Create("0123456789., ");

    private readonly PooledArray<byte> bytes = new(expectedBytes);
    private int length;
    private int rowStart;

    public ReadOnlySpan<byte> Utf8 => bytes.Span[..length];

    public void Add(object? value)
    {
        switch (value)
        {
            case double real:
                AddReal(real);
                break;
            case long integer:
                AddInteger(integer);
                break;
            default:
                string text = Quote(value as string ?? "");
                Span<byte> cell = BeginCell(Encoding.UTF8.GetMaxByteCount(text.Length) + 1);
                EndCell(cell, Encoding.UTF8.GetBytes(text, cell));
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddInteger(long integer)
    {
        Span<byte> cell = BeginCell(LongestNumber);
        EndCell(cell, Format(integer, cell));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddReal(double real)
    {
        Span<byte> cell = BeginCell(LongestNumber);
        EndCell(cell, Format(real, cell));
    }

    /// <summary>The end of the line takes the place of the last cell's comma.</summary>
    public void EndRow()
    {
        length = Math.Max(length - 1, rowStart);
        BeginCell(1)[0] = (byte)'\n';
        rowStart = ++length;
    }

    public void Dispose() => bytes.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Format(long integer, Span<byte> cell)
    {
        // Most attributes of points are flags and small counts.
        if (integer is >= 0 and <= 9)
        {
            cell[0] = (byte)('0' + integer);
            return 1;
        }

        integer.TryFormat(cell, out int count, default, Invariant);
        return count;
    }

    /// <summary>
    /// Fifteen digits show a stored 481294.68 as that, not as its nearest double. GPS times need all.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Format(double real, Span<byte> cell)
    {
        double size = Math.Abs(real);
        double millionths = Math.Round(size * 1e6);
        int count = 0;
        if (size < 1e7 && Math.Abs(millionths / 1e6 - size) <= 3e-16 * size)
        {
            cell[0] = (byte)'-';
            count = real < 0 ? 1 : 0;
            count += FormatMillionths((long)millionths, cell[count..]);
        }
        else if (double.IsFinite(real))
        {
            real.TryFormat(cell, out count, size < 1e7 ? "G15" : "R", Invariant);
        }

        return count;
    }

    /// <summary>Most values have few decimals, and as integers they are written several times faster.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int FormatMillionths(long millionths, Span<byte> cell)
    {
        (long whole, long fraction) = Math.DivRem(millionths, 1_000_000);
        int count = Format(whole, cell);
        cell[count] = (byte)'.';
        count += fraction == 0 ? 0 : 1;
        while (fraction != 0)
        {
            (long digit, long rest) = Math.DivRem(fraction, 100_000);
            (cell[count++], fraction) = ((byte)('0' + digit), 10 * rest);
        }

        return count;
    }

    private static string Quote(string words)
    {
        // A sign that only digits and their separators follow cannot call anything.
        bool isFormula = words is ['=' or '@' or '\t' or '\r', ..]
            || (words is ['+' or '-', ..] && words.AsSpan(1).ContainsAnyExcept(DigitsAndMarks));
        words = isFormula ? $"'{words}" : words;
        return words.AsSpan().ContainsAny(",\";\r\n")
            ? $"\"{words.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : words;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> BeginCell(int mostBytes)
    {
        if (length + mostBytes > bytes.Length)
        {
            bytes.Reserve(length + mostBytes);
        }

        return bytes.Span[length..];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndCell(Span<byte> cell, int count)
    {
        cell[count] = (byte)',';
        length += count + 1;
    }
}
