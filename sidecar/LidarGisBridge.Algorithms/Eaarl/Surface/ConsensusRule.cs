namespace LidarGisBridge.Algorithms.Eaarl.Surface;

/// <summary>The random consensus filter within one cell: the window of heights that holds most points wins.</summary>
/// <param name="Tie">high, low or mid.</param>
internal sealed record ConsensusRule(double Width, double CellSize, int LeastWinners, string Tie)
{
    private static readonly NumberParameter WindowWidth = new("rcf_width", "Consensus window", NumberRange.Positive)
    {
        Help = "With rcf_cell_size, turns on the random consensus filter: each cell keeps only the points in the span "
            + "of heights of this size that holds most of them.",
        Unit = Unit.Metres,
    };

    private static readonly NumberParameter Cell = new("rcf_cell_size", "Consensus cell size", NumberRange.Positive)
    {
        Help = "The side of a cell of that filter.",
        Unit = Unit.Metres,
    };

    private static readonly NumberParameter MinWinners = new("rcf_min_winners", "Least consensus", NumberRange.Whole(0))
    {
        Help = "A cell whose best span holds fewer points keeps none.",
        Default = 3,
        IsAdvanced = true,
    };

    private static readonly ChoiceParameter TieBreak = new("rcf_tie", "Tied spans", "high", "low", "mid")
    {
        Help = "Which wins among spans that hold equally many points.",
        IsAdvanced = true,
    };

    public static IReadOnlyList<Parameter> Parameters => [WindowWidth, Cell, MinWinners, TieBreak];

    /// <summary>Null when the filter is off.</summary>
    public static ConsensusRule? Of(Arguments arguments) => (arguments.Find(WindowWidth), arguments.Find(Cell)) switch
    {
        (null, null) => null,
        ({ } width, { } cell) => new(width, cell, (int)arguments.Get(MinWinners), arguments.Get(TieBreak)),
        _ => throw new UsageException("rcf_width and rcf_cell_size work only together; give both or neither."),
    };

    /// <summary>The places that are kept among a cell's rising heights.</summary>
    /// <param name="tied">Scratch memory.</param>
    public Range Winners(ReadOnlySpan<double> heights, List<int> tied)
    {
        int most = 0;
        tied.Clear();
        for (int start = 0, end = 0; start < heights.Length; start++)
        {
            while (end < heights.Length && heights[end] < heights[start] + Width)
            {
                end++;
            }

            // A repeated height opens no second window: it counts fewer points than its first, so it never ties.
            if (end - start > most)
            {
                most = end - start;
                tied.Clear();
            }

            if (end - start == most)
            {
                tied.Add(start);
            }
        }

        int winner = Tie switch
        {
            "high" => tied[^1],
            "low" => tied[0],
            _ => tied[tied.Count / 2],
        };
        return winner..(winner + (most >= LeastWinners ? most : 0));
    }
}
