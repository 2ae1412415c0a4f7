using LidarGisBridge;

namespace Relief;

/// <summary>The distance from the lowest to the highest first return in each cell.</summary>
public sealed class CanopyRelief(double cellSize) : RasterAlgorithm
{
    public override double CellSize => cellSize;

    public override IReadOnlyList<string> Bands => ["relief"];

    public override IReadOnlyList<string> Attributes => ["ReturnNumber"];

    public override string Settings => $"{cellSize}";

    public override void Compute(PointChunk points, RasterChunk cells)
    {
        ReadOnlySpan<double> x = points["X"];
        ReadOnlySpan<double> y = points["Y"];
        ReadOnlySpan<double> z = points["Z"];
        ReadOnlySpan<double> returnNumber = points["ReturnNumber"];
        Span<double> relief = cells.Band(0);
        double[] lowest = relief.ToArray();
        double[] highest = relief.ToArray();

        for (int point = 0; point < points.Count; point++)
        {
            int cell = cells.IndexOf(x[point], y[point]);
            if (cell >= 0 && returnNumber[point] == 1)
            {
                lowest[cell] = double.MinNumber(lowest[cell], z[point]);
                highest[cell] = double.MaxNumber(highest[cell], z[point]);
                relief[cell] = highest[cell] - lowest[cell];
            }
        }
    }
}
