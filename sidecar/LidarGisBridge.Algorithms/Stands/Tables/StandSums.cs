using System.Runtime.InteropServices;
using LidarGisBridge.Algorithms.Stands.Models;
using LidarGisBridge.Algorithms.Stands.Statistics;
using LidarGisBridge.Engine.Results;

namespace LidarGisBridge.Algorithms.Stands.Tables;

/// <summary>Sums over some land, each weighted by its area in square metres.</summary>
internal record struct LandSums(double Surveyed, double WithCover, double Cover);

/// <summary>The same for the predictions of one model.</summary>
/// <param name="InnerArea">The area again, but with little weight on cells that are partly in another stand.</param>
/// <param name="WithTrees">The area in which the model decided.</param>
internal record struct PredictionSums(
    double Area, double Value, double InnerArea, double InnerValue, double WithTrees, double Extrapolated);

/// <summary>What the figures of a stand follow from. The sums of its parts add up to those of the whole.</summary>
internal sealed class StandSums(IReadOnlyList<(AppliedModel Model, ModelVariance Variance)> models)
{
    /// <summary>Heights are counted in classes this narrow, which bounds the memory for any number of trees.</summary>
    public const double HeightClass = 0.001;

    /// <summary>A cell that is a fifth outside the stand then counts a tenth as much among its inner cells.</summary>
    private const int InnerPower = 10;

    public LandSums Land { get; private set; }

    public PredictionSums[] Predictions { get; } = new PredictionSums[models.Count];

    /// <summary>For each model, the sums of the terms of its <see cref="ModelVariance"/>.</summary>
    public double[][] Terms { get; } = [.. models.Select(model => new double[model.Variance.TermCount])];

    public Dictionary<long, long> TreesByHeight { get; } = [];

    public void AddTree(double height) => AddTrees((long)Math.Round(height / HeightClass), 1);

    /// <param name="share">Of the cell's surveyed land, the part that <paramref name="area"/> is.</param>
    /// <param name="metrics">The bands of the cell.</param>
    public void AddCell(double area, double share, double cover, ReadOnlySpan<double> metrics)
    {
        Add(double.IsNaN(cover) ? new LandSums(area, 0, 0) : new LandSums(area, area, area * cover));
        double inner = area * Math.Pow(share, InnerPower);
        foreach ((int index, (AppliedModel model, ModelVariance variance)) in models.Index())
        {
            (double value, bool isExtrapolated, bool isTreeless) = model.Predict(metrics);
            if (!double.IsNaN(value))
            {
                double withTrees = isTreeless ? 0 : area;
                Add(index, new(area, area * value, inner, inner * value, withTrees, isExtrapolated ? withTrees : 0));
            }

            if (!double.IsNaN(value) && !isTreeless)
            {
                double[] predictors = new double[model.Model.Predictors.Length];
                model.Gather(metrics, predictors);
                variance.AddTerms(predictors, area, Terms[index]);
            }
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteValue(Land);
        writer.WriteList<PredictionSums>(Predictions);
        Array.ForEach(Terms, terms => writer.WriteList<double>(terms));
        writer.WriteList<(long, long)>([.. TreesByHeight.Select(each => (each.Key, each.Value))]);
    }

    /// <summary>Adds what <see cref="Save"/> wrote, and returns itself.</summary>
    public StandSums AddSaved(BinaryReader reader)
    {
        Add(reader.ReadValue<LandSums>());
        foreach ((int index, PredictionSums sums) in reader.ReadList<PredictionSums>().Index())
        {
            Add(index, sums);
        }

        foreach (double[] terms in Terms)
        {
            terms.Zip(reader.ReadList<double>(), (sum, term) => sum + term).ToArray().CopyTo(terms, 0);
        }

        Array.ForEach(reader.ReadList<(long Height, long Count)>(), each => AddTrees(each.Height, each.Count));
        return this;
    }

    private void AddTrees(long heightClass, long count) =>
        CollectionsMarshal.GetValueRefOrAddDefault(TreesByHeight, heightClass, out _) += count;

    private void Add(LandSums more) =>
        Land = new(Land.Surveyed + more.Surveyed, Land.WithCover + more.WithCover, Land.Cover + more.Cover);

    private void Add(int index, PredictionSums more)
    {
        ref PredictionSums sums = ref Predictions[index];
        sums = new(
            sums.Area + more.Area,
            sums.Value + more.Value,
            sums.InnerArea + more.InnerArea,
            sums.InnerValue + more.InnerValue,
            sums.WithTrees + more.WithTrees,
            sums.Extrapolated + more.Extrapolated);
    }
}
