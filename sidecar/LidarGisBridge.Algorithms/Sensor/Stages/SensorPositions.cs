using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Sensor.Stages;

internal sealed record SensorPosition(Point3 Place, double Time, int Source, double Score);

/// <summary>The two ways from pulses, in the order of time, to where they came from.</summary>
internal static class SensorPositions
{
    private const double Parallel = 1e-8;

    /// <summary>
    /// Roussel et al. 2020: the point nearest to all lines of an interval, each weighted by its length.
    /// </summary>
    public static IEnumerable<SensorPosition> ByLeastSquares(IEnumerable<Beam> beams, double interval, int fewest) =>
        from run in RunsOf(beams, time => Math.Round(time / interval, MidpointRounding.AwayFromZero))
        from line in run.Beams.GroupBy(beam => beam.Source).OrderBy(line => line.Key)
        where line.Count() > fewest
        let place = NearestTo([.. line])
        where place is not null
        select new SensorPosition(place.Value, run.Key * interval, line.Key, line.Count());

    /// <summary>
    /// Gatziolis and McGaughey 2019: where the two pulses of the most opposite weights pass each other.
    /// </summary>
    public static IEnumerable<SensorPosition> ByPairs(
        IEnumerable<Beam> beams, double interval, Func<Beam, double> weight) =>
        from run in RunsOf(beams, time => Math.Floor(time / interval))
        let least = run.Beams.MinBy(weight)
        let greatest = run.Beams.MaxBy(weight)
        let place = Between(least, greatest)
        where place is not null
        select new SensorPosition(
            place.Value,
            (least.Time + greatest.Time) / 2,
            (least.Time <= greatest.Time ? least : greatest).Source,
            (Math.Abs(weight(least)) + Math.Abs(weight(greatest))) / 2);

    private static IEnumerable<(double Key, List<Beam> Beams)> RunsOf(
        IEnumerable<Beam> beams, Func<double, double> keyOf)
    {
        List<Beam> run = [];
        foreach (Beam beam in beams)
        {
            if (run.Count > 0 && keyOf(beam.Time) != keyOf(run[0].Time))
            {
                yield return (keyOf(run[0].Time), run);
                run = [];
            }

            run.Add(beam);
        }

        if (run.Count > 0)
        {
            yield return (keyOf(run[0].Time), run);
        }
    }

    /// <summary>
    /// Solved around the first pulse and with weights that add up to 1, so that the numbers stay small.
    /// </summary>
    private static Point3? NearestTo(Beam[] beams)
    {
        Point3[] axes = [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)];
        (Point3 origin, double total) = (beams[0].First, beams.Sum(beam => beam.Direction.Length));
        Span<double> equations = stackalloc double[12];
        foreach (Beam beam in beams.Where(beam => beam.Direction.Length > 0))
        {
            Point3 unit = 1 / beam.Direction.Length * beam.Direction;
            for (int row = 0; row < axes.Length; row++)
            {
                Point3 across = beam.Direction.Length / total * (axes[row] - unit.Dot(axes[row]) * unit);
                equations[4 * row] += across.X;
                equations[4 * row + 1] += across.Y;
                equations[4 * row + 2] += across.Z;
                equations[4 * row + 3] += across.Dot(beam.First - origin);
            }
        }

        Span<double> offset = stackalloc double[3];
        static double Rounded(double coordinate) => Math.Round(coordinate, 3, MidpointRounding.AwayFromZero);
        return LinearSystem.TrySolve(equations, offset)
            ? new Point3(Rounded(origin.X + offset[0]), Rounded(origin.Y + offset[1]), Rounded(origin.Z + offset[2]))
            : null;
    }

    /// <summary>The middle of the shortest segment between two lines.</summary>
    private static Point3? Between(Beam one, Beam other)
    {
        (Point3 u, Point3 v, Point3 gap) = (one.Direction, other.Direction, one.First - other.First);
        double determinant = u.Dot(u) * v.Dot(v) - u.Dot(v) * u.Dot(v);
        double alongOne = (u.Dot(v) * v.Dot(gap) - v.Dot(v) * u.Dot(gap)) / determinant;
        double alongOther = (u.Dot(u) * v.Dot(gap) - u.Dot(v) * u.Dot(gap)) / determinant;
        return determinant < Parallel ? null : 0.5 * (one.First + alongOne * u + other.First + alongOther * v);
    }
}
