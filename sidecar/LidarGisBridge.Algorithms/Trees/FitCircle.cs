using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class FitCircle : Algorithm
{
    private const int MostPoints = 2_000_000;
    private const int SectorDegrees = 3;

    private static readonly TextParameter Attribute = new("attribute", "Attribute")
    {
        Help = "The attribute that tells the stems apart, such as the clusterID of connected_components. Points where "
            + "it is 0 or missing are left out. Without it, all points are one stem.",
    };

    private static readonly NumberParameter Tries = new("num_iterations", "Tries", NumberRange.Whole(1, 100_000))
    {
        Help = "How many circles through three random points are tried. Raise it if most points are not on the stem.",
        Default = 100,
        IsAdvanced = true,
    };

    private static readonly NumberParameter Tolerance = new("inlier_threshold", "Tolerance", NumberRange.Positive)
    {
        Help = "A point nearer than this to the circle is an inlier.",
        DefaultMetres = 0.01,
        Unit = Unit.Length,
    };

    private static readonly OutputParameter Output = SharedParameters.LayerOutput("Stems");

    private static readonly string[] Figures =
    [
        "center_x", "center_y", "radius", "z", "rmse", "covered_arc_degree", "percentage_inlier", "percentage_inside",
    ];

    public override Declaration Declaration { get; } = new("fit_circle", "Circles in a slice of stems", Groups.Trees)
    {
        Help = """
            Fits a level circle to each stem in a thin slice of a dense scan, ignoring branches and noise (RANSAC). The
            same points always give the same circle. Each becomes a point at its centre, with its radius, the mean z and
            the number n of its points, and their rmse.

            Any points give some circle. That of a stem has a high covered_arc_degree, and a high percentage_inlier and
            a low percentage_inside, which are shares from 0 to 1.
            """,
        Example = "--input trees --where \"Z > 8 & Z < 12\" --attribute treeID --inlier-threshold 0.3 "
            + "--output circles.gpkg",
        Tags = ["dbh", "diameter", "stem", "RANSAC", "TLS"],
        Parameters = [Attribute, Tolerance, Tries, SharedParameters.Where, Output],
    };

    public override void Build(Step step)
    {
        string? name = step.Arguments.Find(Attribute);
        if (name is not null && !step.Points.AttributeNames.Contains(name))
        {
            throw Attribute.Error(
                $"The points have no attribute {name}; run connected_components first, or name another attribute.");
        }

        PointStage points = step.Where(SharedParameters.Where, step.Store(step.Points));
        GroupedPoints stems = name is null
            ? new(points, Grouping.Whole, ["X", "Y", "Z"])
            : new(points, new ByTree(name), ["X", "Y", "Z"], ByTree.WidestCrown);
        bool isWhole = name is null || ByTree.HasWholeIds(points, name);
        var schema = new FeatureSchema(
            GeometryKind.PointZ,
            [
                new Field(name ?? "id", isWhole ? FieldType.Integer : FieldType.Real),
                .. Figures.Select(figure => new Field(figure, FieldType.Real)), new Field("n", FieldType.Integer),
            ]);
        (int tries, double tolerance) = ((int)step.Get(Tries), step.Get(Tolerance));
        IEnumerable<Feature?> Fits() => stems
            .Describe((key, stem) => (name is null ? 1 : ByTree.IdOf(key)) is not 0 and var id
                ? (Counts: true, Feature: Fit(isWhole ? (long)id : (object)id, stem, tries, tolerance))
                : default)
            .Where(stem => stem.Value.Counts)
            .Select(stem => stem.Value.Feature);
        step.Outputs.Write(Output, schema, () => WithCircles(step, Fits()), stems);
    }

    private static IEnumerable<Feature> WithCircles(Step step, IEnumerable<Feature?> stems)
    {
        long leftOut = 0;
        foreach (Feature? stem in stems)
        {
            leftOut += stem is null ? 1 : 0;
            if (stem is not null && step.Area.Contains(stem.Anchor))
            {
                yield return stem;
            }
        }

        if (leftOut > 0)
        {
            step.Warn($"{leftOut:N0} stems have too few points or only points in a line, and are left out.");
        }
    }

    private static Feature? Fit(object id, IGroup stem, int tries, double tolerance)
    {
        if (stem.Count > MostPoints)
        {
            throw new JobException(
                $"One stem has {stem.Count:N0} points; keep only a thin slice, and tell the stems apart by attribute.");
        }

        // Sorted, the points give the same draws however the survey is cut into files.
        Point2[] points = [.. stem.ReadAll(0).Zip(stem.ReadAll(1), (x, y) => new Point2(x, y)).Order()];
        var dice = new SplitMix64(points.Length);
        if (CircleFit.Of(points, tries, tolerance, count => dice.Below(count)) is not { } circle)
        {
            return null;
        }

        double[] residuals = Array.ConvertAll(points, point => CircleFit.Residual(circle, point));
        Point2[] inliers = [.. points.Where((_, index) => Math.Abs(residuals[index]) < tolerance)];
        double z = stem.ReadAll(2).Order().Average();
        object?[] values =
        [
            id, circle.Center.X, circle.Center.Y, circle.Radius, z, Math.Sqrt(residuals.Average(each => each * each)),
            ArcOf(inliers, circle.Center), (double)inliers.Length / points.Length,
            (double)residuals.Count(residual => residual <= -tolerance) / points.Length, stem.Count,
        ];
        return new Feature(circle.Center, default, Shapes.PointWkb(circle.Center, z), values);
    }

    /// <summary>Returns the degrees of the sectors that hold a point.</summary>
    private static double ArcOf(Point2[] points, Point2 centre) => SectorDegrees * points
        .Select(point => double.RadiansToDegrees(Math.Atan2(point.Y - centre.Y, point.X - centre.X)))
        .DistinctBy(degrees => (int)((degrees + 180) % 360 / SectorDegrees))
        .Count();
}
