using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Tests.Engine;

public class PointFormulaTests
{
    /// <summary>The expected values are R's, for v = c(-2.5, 0, 3, NA).</summary>
    [Theory]
    [InlineData("1 + 2*v", "-4 1 7 NaN")]
    [InlineData("-v^2", "-6.25 0 -9 NaN")]
    [InlineData("2^3^0 + 1L - 1e0 + v*0", "2 2 2 NaN")]
    [InlineData("v %% 2", "1.5 0 1 NaN")]
    [InlineData("!v > 0", "1 1 0 NaN")]
    [InlineData("v > 0 & FALSE", "0 0 0 0")]
    [InlineData("v > 0 | v == 0 && TRUE", "0 1 1 NaN")]
    [InlineData("v %in% c(3, LASNONCLASSIFIED)", "0 1 1 0")]
    [InlineData("ifelse(is.na(v), 9, round(v))", "-2 0 3 9")]
    [InlineData("round(digits = 1, v / 4)", "-0.6 0 0.8 NaN")]
    [InlineData("as.integer(v) + ceiling(v) + floor(v)", "-7 0 9 NaN")]
    [InlineData("pmin(pmax(v, -1, -2), 2)", "-1 0 2 NaN")]
    [InlineData("sqrt(abs(v)^2) + log10(100) * exp(0)", "4.5 2 5 NaN")]
    public void Expressions_mean_what_they_do_in_R(string text, string expected)
    {
        using var points = new PointSet(
            4, new ColumnSet(PointFields.None, "v"), new Lattice(default, default, default));
        ((double[])[-2.5, 0, 3, double.NaN]).CopyTo(points.Attribute("v"));
        double[] values = new double[points.Count];

        Compile(text).Evaluate(points, values);

        values.MustBeNear(expected.Split(' ').Select(Convert.ToDouble), 1e-12);
    }

    [Theory]
    [InlineData("Intensty > 3", "character 1", "did you mean Intensity")]
    [InlineData("1 + sqr(v)", "character 5", "did you mean sqrt")]
    [InlineData("v = 2", "character 3", "==")]
    [InlineData("(v + 1", "at its end", ") is missing")]
    [InlineData("v +", "at its end", "must follow")]
    [InlineData("v > mean(v)", "character 5", "needs a group")]
    [InlineData("ifelse(v, 1)", "character 1", "needs no")]
    public void A_mistake_is_pointed_at(string text, string place, string advice)
    {
        string message = Assert.Throws<UsageException>(() => Compile(text)).Message;

        Assert.Contains(place, message, StringComparison.Ordinal);
        Assert.Contains(advice, message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("(")]
    [InlineData("-")]
    [InlineData("v^")]
    [InlineData("v+")]
    public void Endless_nesting_is_refused_before_the_stack_overflows(string repeated) => Assert.Contains(
        "limit",
        Assert.Throws<UsageException>(() => Compile(string.Concat(Enumerable.Repeat(repeated, 9000)) + "v")).Message,
        StringComparison.Ordinal);

    private static PointFormula Compile(string text) => new(new ExpressionText("value", text), ["v", "Intensity"]);
}
