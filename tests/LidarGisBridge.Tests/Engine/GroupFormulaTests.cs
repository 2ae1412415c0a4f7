using CsCheck;
using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Metrics;

namespace LidarGisBridge.Tests.Engine;

public class GroupFormulaTests
{
    private static readonly Gen<double[]> Values = Gen.OneOf(Gen.Int[0, 3], Gen.Int[0, 40], Gen.Int[500, 1100])
        .SelectMany(count => Gen.Frequency((400, Gen.Int[-20, 60].Select(quarter => quarter / 4.0)), (count < 50
            ? 8
            : 0, Gen.Const(double.NaN))).Array[count]);

    [Fact]
    public void Random_expressions_agree_with_a_plain_reference() => Gen.Select(Gen.Int, Values).Check(1500, example =>
    {
        (int seed, double[] values) = example;
        var writer = new RandomExpressions(new Random(seed), values);
        (string Text, double Value)[] items = [.. Enumerable.Range(0, 4).Select(_ => writer.Number(3))];

        double[] results = Evaluate(string.Join(';', items.Select((item, index) => $"m{index}={item.Text}")), values);

        Assert.All(items.Zip(results), pair =>
        {
            double expected = values.Length > 0 && double.IsFinite(pair.First.Value) ? pair.First.Value : double.NaN;
            Assert.True(
                expected.Equals(pair.Second) || Math.Abs(expected - pair.Second) <= 1e-9 * (1 + Math.Abs(expected)),
                $"{pair.First.Text} is {expected}, not {pair.Second}");
        });
    });

    /// <summary>The expected values follow from R's definitions, for v = c(3, 1, 4, 1, 5, NA).</summary>
    [Theory]
    [InlineData("a=mean(v); b=mean(v, na.rm = TRUE); c=length(v); d=b * c", "NaN 2.8 6 16.8")]
    [InlineData("a=v[1]; b=v[length(v) - 1]; c=v[9]; d=sum(v[!is.na(v)][TRUE])", "3 5 NaN 14")]
    [InlineData("a=quantile(probs = 0.3, x = v, na.rm = TRUE); b=max(v, 7, na.rm = TRUE)", "1.4 7")]
    [InlineData("a=length(unique(v[!is.na(v)])); b=sum(v %in% c(1, NA)); c=mean(c(a, b))", "4 3 3.5")]
    [InlineData(
        "a=sum(v[is.na(v) & FALSE]); b=any(v[FALSE]); c=all(v[FALSE]); d=max(v[FALSE]); e=1/a", "0 0 1 NaN NaN")]
    [InlineData(
        "a=entropy(v, 2, na.rm = TRUE); b=VCI(v[!is.na(v)], 4); c=entropy(v, 3, na.rm = TRUE)", "0.96023 0.459148 NaN")]
    [InlineData(
        "a=skewness(v, na.rm = TRUE); b=kurtosis(v, na.rm = TRUE); c=skewness(v[v %in% 1] / 10)",
        "0.035156 1.418945 NaN")]
    public void Items_mean_what_they_do_in_R(string metrics, string expected) =>
        Evaluate(metrics, [3, 1, 4, 1, 5, double.NaN]).MustBeNear(expected.Split(' ').Select(Convert.ToDouble), 1e-6);

    [Theory]
    [InlineData("a=mean(v); b=v + 1", "character 14", "reduce them")]
    [InlineData("a=mean(v); b=quantil(v, 0.5)", "character 14", "did you mean quantile")]
    [InlineData("first=mean(v); b=frist + 1", "character 18", "did you mean first")]
    [InlineData("a=mean(v); A=1", "character 12", "second time")]
    [InlineData("a=sum(v[v > 1] + v)", "character 7", "same subset")]
    [InlineData("a=sum(v[v > 1][v > 2])", "character 16", "join the conditions")]
    [InlineData("a=sum(v[v])", "character 9", "a condition")]
    [InlineData("a=quantile(v, 95)", "character 3", "from 0 to 1")]
    [InlineData("a=quantile(v, c(0.1, 0.9))", "character 3", "single number")]
    [InlineData("a=1; stdmetric_z", "character 6", "did you mean stdmetrics_z")]
    [InlineData("a=1; stdmetrics_z", "character 6", "no attribute Z")]
    [InlineData("mean(v)", "character 1", "give it a name")]
    public void A_mistake_is_pointed_at_before_any_point_is_read(string metrics, string place, string advice)
    {
        string message = Assert.Throws<UsageException>(() => Compile(metrics)).Message;

        Assert.Contains(place, message, StringComparison.Ordinal);
        Assert.Contains(advice, message, StringComparison.Ordinal);
    }

    [Fact]
    public void Evaluating_allocates_nothing()
    {
        GroupFormula formula = Compile("a=sd(v); b=IQR(v[v > 3]); c=entropy(v); d=length(unique(v))");
        var group = new Listed([.. Enumerable.Range(0, 3000).Select(index => index * 7919 % 1000 / 37.0)]);
        double[] results = formula.Evaluate(group);

        long before = GC.GetAllocatedBytesForCurrentThread();
        formula.Evaluate(group, results);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static GroupFormula Compile(string metrics) => new(new ExpressionText("metrics", metrics), ["v"]);

    private static double[] Evaluate(string metrics, double[] values) => Compile(metrics).Evaluate(new Listed(values));

    private sealed class Listed(double[] all) : IGroup
    {
        public long Count => all.Length;

        public void Read(int attribute, long first, Span<double> values) =>
            all.AsSpan((int)first, values.Length).CopyTo(values);
    }
}
