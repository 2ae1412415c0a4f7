using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Points.Stages;

/// <summary>A number for each point, by which thinning prefers the lowest.</summary>
/// <param name="TiesStayTogether">Whether points of equal rank are kept together, and count as one.</param>
internal sealed record Ranking(PointFields Reads, Action<PointSet, Span<double>> Rank, bool TiesStayTogether = false)
{
    public static Ranking ByHeight(int sign) => new(PointFields.Z, (points, ranks) =>
    {
        ReadOnlySpan<int> z = points.Columns.Z;
        for (int index = 0; index < z.Length; index++)
        {
            ranks[index] = (double)sign * z[index];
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
