using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>Finds one scale and offset for files that each have their own.</summary>
internal static class CommonLattice
{
    /// <summary>
    /// The steps that may be used on each side of the offset. The rest is for points that a header's bounds miss.
    /// </summary>
    private const double UsableSteps = 2.1e9;

    public static Lattice Of(IReadOnlyList<SurveyFile> files) => new(
        Choose(files, header => header.X, bounds => (bounds.MinX, bounds.MaxX)),
        Choose(files, header => header.Y, bounds => (bounds.MinY, bounds.MaxY)),
        Choose(files, header => header.Z, bounds => (bounds.MinZ, bounds.MaxZ)));

    /// <summary>The lattice with one scale for X and Y: the finer, if the survey fits.</summary>
    public static Lattice WithSquareSteps(IReadOnlyList<SurveyFile> files, Lattice lattice)
    {
        if (lattice.X.Scale == lattice.Y.Scale)
        {
            return lattice;
        }

        Bounds all = files.Select(file => file.Bounds).Aggregate((sum, next) => sum.Union(next));
        double scale = Math.Min(lattice.X.Scale, lattice.Y.Scale);
        while (Math.Max(all.MaxX - all.MinX, all.MaxY - all.MinY) / scale > 2 * UsableSteps)
        {
            scale *= 10;
        }

        return lattice with
        {
            X = Place(lattice.X with { Scale = scale }, all.MinX, all.MaxX),
            Y = Place(lattice.Y with { Scale = scale }, all.MinY, all.MaxY),
        };
    }

    /// <summary>Whether every value of <paramref name="axis"/> is also one of <paramref name="common"/>.</summary>
    public static bool Holds(Axis common, Axis axis) =>
        IsWhole(axis.Scale / common.Scale, 1e-9) && axis.Scale > common.Scale / 2
        && IsWhole(common.ToSteps(axis.Offset), 1e-3);

    /// <summary>
    /// The coarsest scale that holds all files exactly. If there is none within 32 bits, the finest that fits, up to a
    /// hundredth of the files' own.
    /// </summary>
    private static Axis Choose(
        IReadOnlyList<SurveyFile> files, Func<LasHeader, Axis> axisOf, Func<Bounds, (double Min, double Max)> rangeOf)
    {
        Axis[] axes = [.. files.Select(file => axisOf(file.Header)).Distinct()];
        if (axes is [var shared])
        {
            return shared;
        }

        double min = files.Min(file => rangeOf(file.Bounds).Min);
        double max = files.Max(file => rangeOf(file.Bounds).Max);
        Axis finest = axes.MinBy(axis => axis.Scale);
        bool Fits(Axis axis) => (max - min) / axis.Scale <= 2 * UsableSteps;
        Axis[] candidates =
            [.. Enumerable.Range(-20, 23).Select(power => finest with { Scale = finest.Scale / Math.Pow(10, power) })
                .Where(Fits)];
        Axis chosen = candidates.FirstOrDefault(
            axis => axis.Scale <= finest.Scale && axes.All(own => Holds(axis, own)), candidates[^1]);
        return Place(chosen, min, max);
    }

    /// <summary>Moves the offset, by whole steps, only if the range does not fit around it.</summary>
    public static Axis Place(Axis axis, double min, double max) =>
        Math.Max(Math.Abs(axis.ToSteps(min)), Math.Abs(axis.ToSteps(max))) <= UsableSteps
            ? axis
            : axis with { Offset = axis.ToCoordinate(Math.Round(axis.ToSteps((min + max) / 2) / 1e4) * 1e4) };

    private static bool IsWhole(double value, double tolerance) => Math.Abs(value - Math.Round(value)) <= tolerance;
}
