using LidarGisBridge.Algorithms.Pictures;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Inventory.Report;

/// <summary>What the report's drawings need to know of all trees. Heights and diameters are in metres.</summary>
internal sealed class TreeCensus(double classWidth, Point2 middle)
{
    private readonly SortedDictionary<long, long> treesByClass = [];
    private double diameterSum;
    private long crownCount;

    public double Tallest { get; private set; } = double.NaN;

    public double MeanCrownDiameter => diameterSum / crownCount;

    public Point2? NearestToMiddle { get; private set; }

    /// <param name="crownDiameter">NaN for a tree without a crown.</param>
    public void Add(Point2 place, double height, double crownDiameter)
    {
        long number = (long)Math.Floor(height / classWidth);
        treesByClass[number] = treesByClass.GetValueOrDefault(number) + 1;
        Tallest = double.MaxNumber(Tallest, height);
        if (!double.IsNaN(crownDiameter))
        {
            (crownCount, diameterSum) = (crownCount + 1, diameterSum + crownDiameter);
        }

        if (!(NearestToMiddle?.SquaredDistanceTo(middle) < place.SquaredDistanceTo(middle)))
        {
            NearestToMiddle = place;
        }
    }

    public string Histogram(double width)
    {
        (long first, long last) = (treesByClass.Keys.DefaultIfEmpty().Min(), treesByClass.Keys.DefaultIfEmpty().Max());
        var chart = new Chart(
            new Box(first * classWidth, 0, (last + 1) * classWidth, 1.05 * treesByClass.Values.DefaultIfEmpty(1).Max()),
            width,
            height: 190);
        foreach ((long number, long count) in treesByClass)
        {
            chart.Rectangle(
                new Box(number * classWidth, 0, (number + 1) * classWidth, count), "fill='#2e8b57' stroke='#fff'");
        }

        return chart.ToSvg("Tree height (m)", "Number of trees");
    }
}
