using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Algorithms.Points.Stages;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Points;

internal sealed class DecimatePoints : Algorithm
{
    private static readonly string[] VoxelMethods =
        ["random_per_voxel", "barycenter_per_voxel", "lowest_attribute_per_voxel", "highest_attribute_per_voxel"];

    private static readonly ChoiceParameter Method = new(
        "method", "Method", ["random", "homogenize", "highest", "lowest", .. VoxelMethods, "poisson"])
    {
        Help = "random draws from each file, and keeps the pattern of densities. homogenize draws from each cell, and "
            + "evens it out. highest and lowest keep one point of each cell. barycenter_per_voxel keeps the point "
            + "nearest to the mean of its voxel. poisson keeps random points that are at least res apart in space.",
        IsRequired = true,
    };

    private static readonly NumberParameter Density = new("density", "Density", NumberRange.Positive)
    {
        Help = "Points, or pulses, for each square unit of the data. Required.",
        Methods = ["random", "homogenize"],
    };

    private static readonly NumbersParameter Resolution = new("res", "Cell size", NumberRange.Positive, 1, 2)
    {
        Help = "By default 5 for homogenize, 2 for poisson, else 1. For voxels also horizontal,vertical.",
        Unit = Unit.Length,
        Methods = ["homogenize", "highest", "lowest", .. VoxelMethods, "poisson"],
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

    private static readonly TextParameter Attribute = new("attribute", "Attribute")
    {
        Help = "The attribute of which each voxel keeps the lowest or highest, such as Intensity.",
        Default = "Z",
        Methods = ["lowest_attribute_per_voxel", "highest_attribute_per_voxel"],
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
        Tags = ["subsample", "lasthin", "density", "homogenize", "random", "highest", "poisson", "voxel"],
        Parameters = [Method, Density, Resolution, UsesPulses, Count, Attribute, Seed, Output],
    };

    public override void Build(Step step)
    {
        string method = step.Get(Method);
        double[] sizes = step.Has(Resolution)
            ? step.Get(Resolution)
            : [method switch { "homogenize" => 5, "poisson" => 2, _ => 1 }];
        if (sizes.Length > 1 && !VoxelMethods.Contains(method))
        {
            throw Resolution.Refuse(string.Join(',', sizes), $"one number for {method}");
        }

        long seed = (long)step.Get(Seed);
        var pixels = new Pixels(new Grid(sizes[0]));
        var voxels = new Voxels(sizes[0], sizes[^1], isCentered: false);
        step.Outputs.Write(Output, method switch
        {
            "random" => new FileSample(
                PointsOf(step), RankingOf(step, Ranking.OfPlaces(seed)), DensityOf(step), step.Crs.System),
            "homogenize" => new CellSample(
                PointsOf(step), pixels, RankingOf(step, Ranking.OfPoints(seed)), QuotaOf(step, sizes[0])),
            "highest" or "lowest" =>
                new CellSample(step.Points, pixels, Ranking.ByHeight(method == "lowest" ? 1 : -1), 1),
            "random_per_voxel" => new CellSample(step.Points, voxels, Ranking.OfPoints(seed), (int)step.Get(Count)),
            "barycenter_per_voxel" => new CellSample(step.Points, voxels, Ranking.FromBarycentres(voxels), 1),
            "lowest_attribute_per_voxel" => new CellSample(step.Points, voxels, ByAttribute(step, 1), 1),
            "highest_attribute_per_voxel" => new CellSample(step.Points, voxels, ByAttribute(step, -1), 1),
            _ => new PoissonSample(step.Points, sizes[0], Ranking.OfPoints(seed)),
        });
    }

    private static Ranking ByAttribute(Step step, int sign)
    {
        (string name, IReadOnlyCollection<string> known) = (step.Get(Attribute), step.Points.AttributeNames);
        return known.Contains(name)
            ? Ranking.ByAttribute(name, sign)
            : throw Attribute.Error(
                $"The points have no attribute {name}; {Spelling.Suggest(name, known, "las_info lists theirs")}");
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
