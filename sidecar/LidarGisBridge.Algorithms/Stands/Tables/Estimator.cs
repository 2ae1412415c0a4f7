using LidarGisBridge.Algorithms.Stands.Models;
using LidarGisBridge.Algorithms.Stands.Statistics;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Stands.Tables;

/// <summary>Turns the sums of one model's predictions into a mean with its error.</summary>
internal sealed class Estimator
{
    private readonly FittedModel model;
    private readonly ModelVariance variance;
    private readonly StandResiduals? residuals;
    private readonly double plotArea;

    /// <param name="cellArea">In square metres. It stands in for the area of the plots if that is unknown.</param>
    public Estimator(FittedModel model, ModelVariance variance, StandLayer? stands, double cellArea)
    {
        (this.model, this.variance, plotArea) = (model, variance, model.PlotArea ?? cellArea);
        FittedPlots plots = model.Plots;
        int StandOf(int plot) => plots is { X: { } x, Y: { } y } && double.IsFinite(x[plot] + y[plot])
            && stands?.At(new Point2(x[plot], y[plot])) is { } stand
                ? stand.Index
                : -1 - plot;
        Residual ResidualOf(int plot) => new(plots.Predicted[plot], plots.Measured[plot] - plots.Predicted[plot]);
        residuals = StandResiduals.Estimate(
            [.. Enumerable.Range(0, plots.Measured.Length).GroupBy(StandOf, ResidualOf).Select(same => same.ToArray())],
            model.IsAmount);
    }

    /// <summary>Whether enough plots share stands to tell how much the residuals of a stand have in common.</summary>
    public bool KnowsStandEffect => residuals is not null;

    /// <param name="isOneStand">Over many stands, what the trees of each have in common averages out.</param>
    public Estimate Estimate(PredictionSums sums, double[] terms, double surveyedArea, bool isOneStand)
    {
        double mean = sums.Value / sums.Area;
        double plotCount = Math.Max(1, sums.WithTrees / plotArea);
        double ofResiduals = isOneStand && residuals is not null && sums.WithTrees > 0
            ? residuals.VarianceOf(sums.Value / sums.WithTrees, plotCount)
            : model.ResidualVariance / plotCount;
        double ofModel = variance.Of(Array.ConvertAll(terms, term => term / sums.Area));

        // Cells on the border mix in the neighbours' trees. How far the inner cells differ tells by how much.
        double ofBorder = isOneStand ? Math.Pow(mean - sums.InnerValue / sums.InnerArea, 2) : 0;
        return new Estimate(
            mean,
            Math.Sqrt(ofModel + ofBorder + Math.Pow(sums.WithTrees / sums.Area, 2) * ofResiduals),
            ResponseUnits.OfTotal(model.Unit) is null
                ? double.NaN
                : mean * surveyedArea / StandFigures.SquareMetresInHectare,
            sums.Extrapolated / sums.Area);
    }
}
