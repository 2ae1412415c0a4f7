using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Algorithms.Points.Stages;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Points;

internal sealed class DecimatePoints : Algorithm
{
    private static readonly ChoiceParameter Method = new(
        "method", "Method", "random", "homogenize", "highest", "lowest", "random_per_voxel")
    {
        Help = "random draws from each file, and keeps the pattern of densities. homogenize draws from each cell, and "
            + "evens it out. highest and lowest keep one point of each cell.",
        IsRequired = true,
    };

    private static readonly NumberParameter Density = new("density", "Density", NumberRange.Positive)
    {
        Help = "Points, or pulses, for each square unit of the data. Required.",
        Methods = ["random", "homogenize"],
    };

    private static readonly NumbersParameter Resolution = new("res", "Cell size", NumberRange.Positive, 1, 2)
    {
        Help = "By default 5 for homogenize, else 1. For voxels also horizontal,vertical.",
        Unit = Unit.Length,
        Methods = ["homogenize", "highest", "lowest", "random_per_voxel"],
    };

    private static readonly FlagParameter UsesPulses = new("use_pulse", "Draw whole pulses")
    {
        Help = "Keep or drop the points with one GPS time together.",
        Methods = ["random", "homogenize"],
    };

    private static readonly NumberParameter Count = new("n", "Points in a voxel", NumberRange.Whole(1))
    {
        Help = "How many points each voxel keeps.",
        Default = 1,
        Methods = ["random_per_voxel"],
    };

    private static readonly NumberParameter Seed = new("seed", "Seed", NumberRange.Whole(0))
    {
        Help = "The same seed and input give the same result.",
        Default = 0,
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Thinned points");

    public override Declaration Declaration { get; } = new("decimate_points", "Thin points", Groups.Points)
    {
        Help = """
            Reduces the density of a cloud. Draws are without replacement, and take everything where there is too
            little. A point on the edge of a cell belongs to the cell east or south of it.

            random keeps density times the area that the file covers, which is that of its occupied cells or, for a
            small or sparse file, of its convex hull.
            """,
        Example = "--input tiles --method homogenize --density 1 --output thinned",
        Tags = ["subsample", "lasthin", "density", "homogenize", "random", "highest"],
        Parameters = [Method, Density, Resolution, UsesPulses, Count, Seed, Output],
    };

    public override void Build(Step step)
    {
        string method = step.Get(Method);
        double[] sizes = step.Has(Resolution) ? step.Get(Resolution) : [method == "homogenize" ? 5 : 1];
        if (sizes.Length > 1 && method != "random_per_voxel")
        {
            throw Resolution.Refuse(string.Join(',', sizes), $"one number for {method}");
        }

        long seed = (long)step.Get(Seed);
        var pixels = new Pixels(new Grid(sizes[0]));
        step.Outputs.Write(Output, method switch
        {
            "random" => new FileSample(
                PointsOf(step), RankingOf(step, Ranking.OfPlaces(seed)), DensityOf(step), step.Crs.System),
            "homogenize" => new CellSample(
                PointsOf(step), pixels, RankingOf(step, Ranking.OfPoints(seed)), QuotaOf(step, sizes[0])),
            "highest" or "lowest" =>
                new CellSample(step.Points, pixels, Ranking.ByHeight(method == "lowest" ? 1 : -1), 1),
            _ => new CellSample(
                step.Points,
                new Voxels(sizes[0], sizes[^1], isCentered: false),
                Ranking.OfPoints(seed),
                (int)step.Get(Count)),
        });
    }

    private static PointStage PointsOf(Step step)
    {
        PointStage points = step.Store(step.Points);
        if (!step.Get(UsesPulses))
        {
            return points;
        }

        PopulatedFields.RequireTimes(points, UsesPulses.Name);
        return new WithPopulated(points, "gpstime", UsesPulses.Name);
    }

    private static Ranking RankingOf(Step step, Ranking ofPoints) =>
        step.Get(UsesPulses) ? Ranking.OfPulses((long)step.Get(Seed)) : ofPoints;

    private static double DensityOf(Step step) => step.Has(Density)
        ? step.Get(Density)
        : throw Method.Error($"The method {step.Get(Method)} needs density; add it to the call.");

    private static int QuotaOf(Step step, double cellSize) =>
        Math.Round(DensityOf(step) * cellSize * cellSize, MidpointRounding.AwayFromZero) is >= 1 and var quota
            ? (int)quota
            : throw Density.Error("density leaves no point in a cell; raise it, or choose a larger res.");
}
