namespace LidarGisBridge.Algorithms.Stands.Tables;

/// <summary>
/// The figures of a stand or of a whole survey. This is the one definition of each, for the stand table and for the
/// report. Heights are in the unit of the data, and a figure that cannot be had is NaN.
/// </summary>
internal sealed class StandFigures
{
    public const double SquareMetresInHectare = 10_000;

    private const int TopTreesInHectare = 100;

    public StandFigures(StandSums sums, Estimate[] estimates)
    {
        SurveyedHectares = sums.Land.Surveyed / SquareMetresInHectare;
        Cover = sums.Land.Cover / sums.Land.WithCover;
        Trees = sums.TreesByHeight.Values.Sum();
        MeanHeight = MeanOfTallest(sums, Trees);
        TopHeight = MeanOfTallest(sums, Math.Max(1, (long)Math.Round(TopTreesInHectare * SurveyedHectares + 1e-6)));
        Estimates = estimates;
    }

    public double SurveyedHectares { get; }

    public long Trees { get; }

    public double TreesPerHectare => SurveyedHectares > 0 ? Trees / SurveyedHectares : double.NaN;

    public double MeanHeight { get; }

    /// <summary>The mean of the 100 tallest trees for each surveyed hectare, or of all if there are fewer.</summary>
    public double TopHeight { get; }

    /// <summary>The mean of the metrics' band of that name over the surveyed area.</summary>
    public double Cover { get; }

    /// <summary>One for each model.</summary>
    public IReadOnlyList<Estimate> Estimates { get; }

    private static double MeanOfTallest(StandSums sums, long most)
    {
        (long count, double sum) = (0, 0);
        foreach ((long height, long trees) in sums.TreesByHeight.OrderByDescending(each => each.Key))
        {
            long taken = Math.Min(trees, most - count);
            (count, sum) = (count + taken, sum + (double)taken * height);
        }

        return StandSums.HeightClass * sum / count;
    }
}

/// <param name="Mean">Over the surveyed area.</param>
/// <param name="Error">The standard error of the mean.</param>
/// <param name="Total">The mean times the surveyed hectares; NaN for a response that is not per hectare.</param>
/// <param name="Extrapolated">The share of the area that has trees and is unlike any plot.</param>
internal sealed record Estimate(double Mean, double Error, double Total, double Extrapolated);
