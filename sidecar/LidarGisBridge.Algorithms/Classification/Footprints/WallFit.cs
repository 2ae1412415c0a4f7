using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Classification.Footprints;

/// <summary>A straight wall, fitted to a run of the places along an outline.</summary>
/// <param name="Angle">Its direction in radians, either way.</param>
/// <param name="First">The first place of the run.</param>
/// <param name="End">The place after its last.</param>
internal readonly record struct Wall(Point2 Middle, double Angle, int First, int End)
{
    public int Count => End - First;

    /// <summary>Returns how far a position is to its left.</summary>
    public double OffsetOf(Point2 position) =>
        Math.Cos(Angle) * (position.Y - Middle.Y) - Math.Sin(Angle) * (position.X - Middle.X);

    public Point2 NearestTo(Point2 position) => new(
        position.X + OffsetOf(position) * Math.Sin(Angle), position.Y - OffsetOf(position) * Math.Cos(Angle));

    /// <summary>The result is not finite for parallel walls.</summary>
    public Point2 CrossingWith(Wall other)
    {
        double along = other.OffsetOf(Middle) / Math.Sin(other.Angle - Angle);
        return new Point2(Middle.X + along * Math.Cos(Angle), Middle.Y + along * Math.Sin(Angle));
    }
}

/// <summary>
/// Cuts a closed outline into the straight walls that fit it best, by dynamic programming (Bellman 1961). Each wall has
/// a price beside its squared errors, so the points must pay for every corner. A wall along or across the building's
/// axis is cheaper than a slanting one, so right angles appear where the points allow them and nowhere else.
/// </summary>
internal sealed class WallFit
{
    /// <summary>The price of a slanting wall, in prices of a square one.</summary>
    private const double SlantingPrice = 2.5;

    /// <summary>A run has at most this many places, which bounds the time for an outline of any length.</summary>
    private const int LongestRun = 2000;

    private readonly Point2[] places;
    private readonly double price;

    /// <summary>The sums over the places before each one, from which those of any run follow.</summary>
    private readonly (double X, double Y, double XX, double XY, double YY)[] sums;

    /// <param name="places">Evenly spaced along the outline, from a corner on, and near to the origin.</param>
    /// <param name="price">The sum of squared distances that a wall must save.</param>
    public WallFit(Point2[] places, double price)
    {
        (this.places, this.price) = (places, price);
        sums = new (double, double, double, double, double)[places.Length + 1];
        for (int index = 0; index < places.Length; index++)
        {
            ((double x, double y), var sum) = (places[index], sums[index]);
            sums[index + 1] = (sum.X + x, sum.Y + y, sum.XX + x * x, sum.XY + x * y, sum.YY + y * y);
        }
    }

    /// <summary>Returns the direction that most of the walls run along or across. Long walls show it best.</summary>
    public double FindAxis()
    {
        const double Agreement = 10 * Math.PI / 180;
        List<Wall> walls = Walls(axis: null);
        IEnumerable<(double Turn, double Count)> Near(double angle) => walls
            .Select(wall => (Turn: Math.IEEERemainder(wall.Angle - angle, Math.PI / 2), (double)wall.Count))
            .Where(wall => Math.Abs(wall.Turn) < Agreement);
        double rough = walls.MaxBy(wall => Near(wall.Angle).Sum(other => other.Count * other.Count)).Angle;
        return rough + Near(rough).Sum(wall => wall.Turn * Math.Pow(wall.Count, 3))
            / Near(rough).Sum(wall => Math.Pow(wall.Count, 3));
    }

    /// <summary>Returns the corners of the outline with straight walls.</summary>
    public List<Point2> Corners(double axis, double furthestMove)
    {
        List<Wall> walls = Walls(axis);
        List<Point2> corners = [];
        foreach ((Wall before, Wall after) in walls.Prepend(walls[^1]).Zip(walls))
        {
            Point2 joint = places[after.First];
            Point2 crossing = before.CrossingWith(after);
            if (Math.Sqrt(crossing.SquaredDistanceTo(joint)) < furthestMove)
            {
                corners.Add(crossing);
            }
            else
            {
                // Walls that are nearly parallel are joined by a step.
                corners.AddRange(before.NearestTo(joint), after.NearestTo(joint));
            }
        }

        return corners;
    }

    private List<Wall> Walls(double? axis)
    {
        (double Sin, double Cos) doubled = Math.SinCos(2 * axis ?? 0);
        var best = new (double Cost, int First)[places.Length + 1];
        for (int end = 1; end <= places.Length; end++)
        {
            best[end] = (double.PositiveInfinity, 0);
            for (int first = Math.Max(0, end - LongestRun); first < end; first++)
            {
                (double square, double slanting) = CostsOf(ScatterOf(first, end), doubled);
                double cost = best[first].Cost + (axis is null ? slanting : Math.Min(square, slanting));
                best[end] = cost < best[end].Cost ? (cost, first) : best[end];
            }
        }

        List<Wall> walls = [];
        for (int end = places.Length; end > 0; end = best[end].First)
        {
            Scatter run = ScatterOf(best[end].First, end);
            (double square, double slanting) = CostsOf(run, doubled);
            double angle = axis is { } along && square <= slanting
                ? along + (run.AlongOverAcross(doubled) >= 0 ? 0 : Math.PI / 2)
                : Math.Atan2(run.Skew, run.Stretch) / 2;
            walls.Insert(0, new Wall(run.Middle, angle, best[end].First, end));
        }

        return walls;
    }

    private (double Square, double Slanting) CostsOf(Scatter run, (double Sin, double Cos) doubledAxis) => (
        price + run.Mean - Math.Abs(run.AlongOverAcross(doubledAxis)),
        SlantingPrice * price + run.Mean - Math.Sqrt(run.Stretch * run.Stretch + run.Skew * run.Skew));

    private Scatter ScatterOf(int first, int end)
    {
        (var from, var to, int count) = (sums[first], sums[end], end - first);
        (double x, double y) = (to.X - from.X, to.Y - from.Y);
        (double xx, double yy) = (to.XX - from.XX - x * x / count, to.YY - from.YY - y * y / count);
        double xy = to.XY - from.XY - x * y / count;
        return new Scatter(new Point2(x / count, y / count), (xx + yy) / 2, (xx - yy) / 2, xy);
    }

    /// <summary>
    /// The squared distances of a run from a line through its middle add up to
    /// <c>Mean - Stretch cos 2a - Skew sin 2a</c>, where a is the line's angle.
    /// </summary>
    private readonly record struct Scatter(Point2 Middle, double Mean, double Stretch, double Skew)
    {
        public double AlongOverAcross((double Sin, double Cos) doubledAxis) =>
            Stretch * doubledAxis.Cos + Skew * doubledAxis.Sin;
    }
}
