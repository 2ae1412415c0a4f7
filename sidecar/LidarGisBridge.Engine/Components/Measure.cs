namespace LidarGisBridge.Engine.Components;

/// <summary>
/// The count, sum and range of some values, without the missing ones. The sum is kept in whole millionths, so that it
/// does not depend on the order in which parts are added.
/// </summary>
internal readonly record struct Measure(long Count, Int128 Millionths, double Min, double Max)
{
    public static Measure Empty => new(0, 0, double.NaN, double.NaN);

    public double Sum => (double)Millionths / 1e6;

    public double Mean => Sum / Count;

    public Measure With(double value) =>
        double.IsFinite(value) ? With(new Measure(1, (Int128)Math.Round(value * 1e6), value, value)) : this;

    public Measure With(Measure other) => new(
        Count + other.Count,
        Millionths + other.Millionths,
        double.MinNumber(Min, other.Min),
        double.MaxNumber(Max, other.Max));
}
