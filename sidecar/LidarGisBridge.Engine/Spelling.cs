namespace LidarGisBridge.Engine;

internal static class Spelling
{
    /// <summary>The way out of an unknown name: the nearest known one if any is near, else the advice given.</summary>
    public static string Suggest(string unknown, IEnumerable<string> known, string otherwise)
    {
        string typed = unknown.ToUpperInvariant();
        (string? name, int distance) = known
            .Select(name => (Name: name, Distance: Distance(typed, name.ToUpperInvariant())))
            .DefaultIfEmpty()
            .MinBy(candidate => candidate.Distance);
        return name is not null && distance <= Math.Max(1, (unknown.Length + 1) / 3)
            ? $"did you mean {name}?"
            : $"{otherwise}.";
    }

    /// <summary>Names a few of the items, for a message.</summary>
    public static string List(IReadOnlyCollection<string> items) =>
        string.Join(", ", items.Take(3)) + (items.Count > 3 ? $" and {items.Count - 3:N0} more" : "");

    /// <summary>
    /// Counts the edits between two words, where swapping two neighbours is one. A word's start counts as near to it.
    /// </summary>
    private static int Distance(string typed, string known)
    {
        if (typed != known && Math.Min(typed.Length, known.Length) >= 3
            && (known.StartsWith(typed, StringComparison.Ordinal) || typed.StartsWith(known, StringComparison.Ordinal)))
        {
            return Math.Min(2, Math.Abs(typed.Length - known.Length));
        }

        int[] beforeLast = [];
        int[] last = [.. Enumerable.Range(0, known.Length + 1)];
        for (int row = 1; row <= typed.Length; row++)
        {
            int[] current = [row, .. new int[known.Length]];
            for (int column = 1; column <= known.Length; column++)
            {
                int replace = last[column - 1] + (typed[row - 1] == known[column - 1] ? 0 : 1);
                bool swapped = row > 1 && column > 1
                    && typed[row - 1] == known[column - 2] && typed[row - 2] == known[column - 1];
                current[column] = Math.Min(
                    Math.Min(last[column], current[column - 1]) + 1,
                    swapped ? Math.Min(replace, beforeLast[column - 2] + 1) : replace);
            }

            (beforeLast, last) = (last, current);
        }

        return last[^1];
    }
}
