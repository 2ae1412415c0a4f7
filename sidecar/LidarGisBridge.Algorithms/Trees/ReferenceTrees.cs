using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Trees;

/// <summary>Trees measured in the field, and the rule by which detected trees are paired with them.</summary>
internal sealed class ReferenceTrees
{
    public static readonly InputParameter Layer = new("reference", "Reference trees", ParameterKind.PointLayer)
    {
        Help = "Trees measured in the field, or those of an earlier survey: a point layer, or a CSV with the columns X "
            + "and Y.",
        IsRequired = true,
    };

    private static readonly TextParameter HeightField = new(
        "reference_height_field", "Height of reference trees", ParameterKind.Field)
    {
        Help = "By default the field height, h or Z.",
        Layer = Layer,
    };

    private static readonly InputParameter Plot = new("plot", "Plot", ParameterKind.PolygonLayer)
    {
        Help = "Unpaired detections count as false only inside these polygons. By default the convex hull of the "
            + "reference trees.",
    };

    private static readonly NumberParameter Tolerance = new("tolerance", "Tolerance", NumberRange.NotNegative)
    {
        Help = "The part of the limit that is the same for all trees.",
        Unit = Unit.Length,
        DefaultMetres = 2.1,
    };

    private static readonly NumberParameter Share = new("share", "Share of the height", NumberRange.NotNegative)
    {
        Help = "This times the reference height is added to the limit.",
        Default = 0.14,
    };

    private readonly double[] limits;
    private readonly Func<Point2, bool> isInPlot;

    public ReferenceTrees(Step step)
    {
        Table = TreeTable.Read(step, Layer, HeightField);
        if (Table.Trees.Length == 0)
        {
            throw new JobException("reference holds no tree; choose or select some.");
        }

        (double tolerance, double share) = (step.Get(Tolerance), step.Get(Share));
        limits = Array.ConvertAll(Table.Trees, tree => Math.Max(0, tolerance + share * tree.Z));
        (isInPlot, Box[] plots) = PlotsOf(step, Table.Trees);
        Surroundings = [.. plots, .. Table.Trees.Zip(limits, (tree, limit) => Box.Around(tree.Plan).Expand(limit))];
    }

    public static Parameter[] Parameters => [Layer, HeightField, Plot, Tolerance, Share];

    public TreeTable Table { get; }

    /// <summary>A detected tree outside these boxes changes no score.</summary>
    public Box[] Surroundings { get; }

    /// <summary>
    /// Returns the detected tree of each reference tree, the other detected trees in the plot, and the scores.
    /// </summary>
    public (int?[] Partners, int[] Unpaired, TreeScores Scores) Match(Point3[] detected)
    {
        int?[] partners = Pair(detected);
        int[] unpaired = [.. Enumerable.Range(0, detected.Length)
            .Except(partners.OfType<int>())
            .Where(tree => isInPlot(detected[tree].Plan))];
        double[] errors = [.. partners.Index()
            .Where(pair => pair.Item is not null)
            .Select(pair => detected[pair.Item!.Value].Z - Table.Trees[pair.Index].Z)];
        return (partners, unpaired, new TreeScores(errors, partners.Length, unpaired.Length));
    }

    private static (Func<Point2, bool> Holds, Box[] Bounds) PlotsOf(Step step, Point3[] reference)
    {
        if (!step.Has(Plot))
        {
            var hull = ConvexHull.Of(reference.Select(tree => tree.Plan));
            return (place => hull.Bounds.Contains(place.X, place.Y) && hull.NearestTo(place) == place, [hull.Bounds]);
        }

        PolygonMask[] polygons = [.. step.Layer(Plot).Read()
            .SelectMany(row => Shapes.PolygonsOf(row.Shape))
            .Select(part => new PolygonMask(Shapes.RingsOf(part)))];
        bool Holds(Point2 place) => polygons.Any(polygon => polygon.Contains(place.X, place.Y));
        return polygons.Length > 0
            ? (Holds, Array.ConvertAll(polygons, polygon => polygon.Bounds))
            : throw new JobException("plot holds no polygon; choose or select some.");
    }

    private int?[] Pair(Point3[] detected)
    {
        using var search = new SpatialSearch(detected);
        var near = new List<SpatialNeighbour>();
        var possible = new List<(double Ratio, int Field, int Found)>();
        foreach ((int field, Point3 tree) in Table.Trees.Index())
        {
            double limit = limits[field] * limits[field];
            search.Find(tree, int.MaxValue, limit, near);
            possible.AddRange(near.Where(other => other.SquaredDistance < limit)
                .Select(other => (other.SquaredDistance / limit, field, other.Index)));
        }

        int?[] partners = new int?[limits.Length];
        var taken = new HashSet<int>();
        foreach ((_, int field, int found) in possible.Order())
        {
            partners[field] ??= taken.Add(found) ? found : null;
        }

        return partners;
    }
}

/// <param name="Errors">Detected minus reference height, for each pair.</param>
internal sealed record TreeScores(double[] Errors, long ReferenceCount, long FalseCount)
{
    public static readonly Field[] Fields =
    [
        .. "matched missed false".Split(' ').Select(name => new Field(name, FieldType.Integer)),
        .. "recall precision f_score height_bias height_rmse".Split(' ')
            .Select(name => new Field(name, FieldType.Real)),
    ];

    public double FScore => 2 * Matched / (Matched + FalseCount + ReferenceCount);

    /// <summary>One for each of the <see cref="Fields"/>.</summary>
    public object?[] Values =>
    [
        Errors.LongLength, ReferenceCount - Errors.Length, FalseCount, Matched / ReferenceCount,
        Matched / (Matched + FalseCount), FScore, Errors.Sum() / Matched,
        Math.Sqrt(Errors.Sum(error => error * error) / Matched),
    ];

    private double Matched => Errors.Length;
}
