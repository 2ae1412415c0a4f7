using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Points.Stages;

/// <summary>A number for each point, by which thinning prefers the lowest.</summary>
/// <param name="TiesStayTogether">Whether points of equal rank are kept together, and count as one.</param>
internal sealed record Ranking(ColumnSet Reads, Action<PointSet, Span<double>> Rank, bool TiesStayTogether = false)
{
    public static Ranking ByHeight(int sign) => new(PointFields.Z, (points, ranks) =>
    {
        ReadOnlySpan<int> z = points.Columns.Z;
        for (int index = 0; index < z.Length; index++)
        {
            ranks[index] = (double)sign * z[index];
        }
    });

    /// <summary>Missing values come last.</summary>
    public static Ranking ByAttribute(string name, int sign) => new(PointFormula.ColumnsFor(name), (points, ranks) =>
    {
        points.Read(name, 0, ranks);
        foreach (ref double rank in ranks)
        {
            rank = double.IsNaN(rank) ? double.MaxValue : Math.Clamp(sign * rank, double.MinValue, double.MaxValue);
        }
    });

    /// <summary>By the distance to the mean of the points in the same cell.</summary>
    public static Ranking FromBarycentres(CellGrouping cells) => new(PointFields.XYZ, (points, ranks) =>
    {
        using PooledArray<Point3> positions = points.InSpace();
        using var members = new Membership(points.Count);
        cells.Assign(points, members);
        int first = 0;
        foreach ((_, int count) in members.Finish())
        {
            RankFromMean(positions.Span, members.Positions.Slice(first, count), ranks);
            first += count;
        }
    });

    /// <summary>From 0 to 1, and the same for the points of a pulse.</summary>
    public static Ranking OfPulses(long seed) => AtRandom(
        PointFields.GpsTime, (points, index) => new SplitMix64(seed, TimeOf(points, index))) with
    { TiesStayTogether = true };

    /// <summary>From 0 to 1, by the place in the file.</summary>
    public static Ranking OfPlaces(long seed) =>
        AtRandom(PointFields.Id, (points, index) => new SplitMix64(seed, SurveyFile.PlaceOf(points.Columns.Id[index])));

    /// <summary>
    /// From 0 to 1, by what a point holds, so that it is the same however the survey is cut into files.
    /// </summary>
    public static Ranking OfPoints(long seed) => AtRandom(PointFields.XYZ | PointFields.GpsTime, (points, index) =>
    {
        static long Fine(Axis axis, int steps) => (long)Math.Round(axis.ToCoordinate(steps) * 1e5);
        (Lattice lattice, PointColumns columns) = (points.Lattice, points.Columns);
        return new SplitMix64(
            seed,
            Fine(lattice.X, columns.X[index]),
            Fine(lattice.Y, columns.Y[index]),
            Fine(lattice.Z, columns.Z[index]),
            TimeOf(points, index));
    });

    /// <summary>It multiplies the points instead of dividing their sum, so that equal distances are equal.</summary>
    private static void RankFromMean(ReadOnlySpan<Point3> positions, ReadOnlySpan<int> cell, Span<double> ranks)
    {
        (Point3 origin, Point3 sum) = (positions[cell[0]], default);
        foreach (int point in cell)
        {
            sum += positions[point] - origin;
        }

        foreach (int point in cell)
        {
            ranks[point] = sum.SquaredDistanceTo(cell.Length * (positions[point] - origin));
        }
    }

    private static long TimeOf(PointSet points, int index) => points.Columns.Column<long>(PointFields.GpsTime)[index];

    private static Ranking AtRandom(PointFields reads, Func<PointSet, int, SplitMix64> diceOf) =>
        new(reads, (points, ranks) =>
    {
        for (int index = 0; index < ranks.Length; index++)
        {
            ranks[index] = diceOf(points, index).Between(0, 1);
        }
    });
}
