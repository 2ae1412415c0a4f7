namespace LidarGisBridge.Algorithms.Stands.Statistics;

/// <summary>The forms of a model, from the simplest on.</summary>
internal enum Method
{
    Linear,
    Power,
    Forest,
}

/// <summary>A fitted function from predictors to a response. Any thread may use it.</summary>
internal abstract class Regression
{
    /// <param name="treeCount">Only a random forest uses it.</param>
    public static Regression Fit(Method method, Sample sample, int treeCount, int seed = 0) => method switch
    {
        Method.Linear => new LinearRegression(new LeastSquares(sample).Coefficients),
        Method.Power => PowerRegression.Fit(sample),
        _ => RandomForest.Grow(sample, treeCount, seed),
    };

    public abstract double Predict(ReadOnlySpan<double> predictors);
}

/// <param name="coefficients">The intercept, then one for each predictor.</param>
internal sealed class LinearRegression(double[] coefficients) : Regression
{
    public override double Predict(ReadOnlySpan<double> predictors)
    {
        double sum = coefficients[0];
        for (int index = 0; index < predictors.Length; index++)
        {
            sum += coefficients[index + 1] * predictors[index];
        }

        return sum;
    }
}
