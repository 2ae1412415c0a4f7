using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class SegmentTreesLi2012 : Algorithm
{
    private static readonly NumberParameter LowSpacing = new("dt1", "Spacing of low trees", NumberRange.Positive)
    {
        Help = "A local maximum up to the height zu starts another tree when it is further than this from the one that "
            + "is growing. Lower it to find more trees.",
        Default = 1.5,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter HighSpacing = new("dt2", "Spacing of tall trees", NumberRange.Positive)
    {
        Help = "The same above zu.",
        Default = 2,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter Window = new("r", "Window of local maxima", NumberRange.NotNegative)
    {
        Help = "Its diameter. With 0 every point is a local maximum.",
        Default = 2,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter Border = new("zu", "Height of tall trees", NumberRange.Any)
    {
        Help = "The height above which dt2 applies.",
        Default = 15,
        Unit = Unit.Height,
    };

    private static readonly NumberParameter LowestHeight = new("hmin", "Lowest tree", NumberRange.Any)
    {
        Help = "No tree has a lower apex.",
        Default = 2,
        Unit = Unit.Height,
    };

    private static readonly NumberParameter Radius = new("speed_up", "Largest crown radius", NumberRange.Positive)
    {
        Help = "No point of a tree is further than this from its apex.",
        Default = 10,
        Unit = Unit.Length,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points with tree ids");

    public override Declaration Declaration { get; } = new(
        "segment_trees_li2012", "Trees from the points (Li 2012)", Groups.Trees)
    {
        Help = """
            Grows trees downwards through a normalised cloud, one at a time from the tallest (Li et al. 2012). It needs
            no canopy model, and can find trees under others. Low points, ground included, join the tree above them.
            Trees are numbered by falling height. A few points can depend on the chunks.
            """,
        Example = "--input heights --output trees",
        Tags = ["segmentation", "ITS", "point-based", "segment_trees"],
        Parameters = [LowSpacing, HighSpacing, Window, Border, LowestHeight, Radius, CanopySegmentation.Attribute,
            Uniqueness.Parameter, Output],
    };

    public override void Build(Step step)
    {
        DataWarnings.OfElevations(step, step.Points);
        string name = AttributeNames.CheckNew(CanopySegmentation.Attribute, step.Get(CanopySegmentation.Attribute));
        var rules = new ClaimRules(
            step.Get(LowSpacing), step.Get(HighSpacing), step.Get(Border), step.Get(LowestHeight), step.Get(Radius));
        if (rules.Radius / step.Points.Lattice.X.Scale >= ApexOffsets.Furthest)
        {
            throw Radius.Refuse($"{rules.Radius}", "the radius of a crown");
        }

        TreeTops? maxima = step.Get(Window) == 0
            ? null
            : new WindowTops(
                step.Points,
                new TopRequest(LowestHeight: 0),
                new TopWindow(PointFormula.Of(step.Get(Window)), step.Get(Window), IsSquare: false));
        var offsets = new ApexOffsets(step.Points, maxima, rules);
        var numbered = new NumberedPoints(
            step.Store(offsets), new StoredFeatures(new Apexes(offsets), TreeTops.IdField), name, rules.Radius);
        step.Outputs.Write(Output, Uniqueness.Of(step, numbered, name)?.Apply(step, numbered, name) ?? numbered);
    }

    /// <summary>Gives each point the way to its apex, since trees can be numbered only once all are known.</summary>
    private sealed class ApexOffsets : BufferedStage
    {
        public const string Name = "way from the point to the apex of its tree";
        public const long Furthest = 1 << 24;

        /// <summary>Tells the apex from other points right under it.</summary>
        public const double Apex = 0.25;

        private readonly TreeTops? maxima;
        private readonly ClaimRules rules;

        public ApexOffsets(PointStage points, TreeTops? maxima, ClaimRules rules)
            : base(points, 3 * rules.Radius, PointFields.XYZ | PointFields.Id)
        {
            (this.maxima, this.rules) = (maxima, rules);
            Sets(new ColumnSet(PointFields.None, Name));
            Reads((Stage?)maxima ?? points, 3 * rules.Radius);
        }

        public override Needs Needs => base.Needs with { BytesPerPoint = 120 };

        public static Point2 Follow(Point2 point, double way)
        {
            double east = Math.Round(way / (2 * Furthest));
            return new Point2(point.X + east, point.Y + Math.Round(way - 2 * Furthest * east));
        }

        protected override void Set(Chunk chunk, PointSet all, ReadOnlySpan<int> places, PointSet result)
        {
            Box region = result.Region.Expand(3 * rules.Radius);
            using PointSet around = all.Within(region, PointFields.XYZ | PointFields.Id);
            HashSet<long>? isMaximum = maxima is null
                ? null
                : [.. chunk.Read(maxima, region).Select(top => top.Order.Major)];
            using var claims = new TreeClaims(around, rules, id => isMaximum?.Contains(id) ?? true);
            int[] apexes = claims.Run(chunk.Cancellation);

            Span<double> ways = result.AddAttribute(Name);
            (PointColumns near, PointColumns own) = (around.Columns, result.Columns);
            for (int index = 0, place = 0; index < ways.Length; index++)
            {
                place += near.Id[place..].IndexOf(own.Id[index]);
                int apex = apexes[place];
                ways[index] = apex < 0 ? double.NaN
                    : apex == place ? Apex
                    : 2 * Furthest * ((long)near.X[apex] - own.X[index]) + near.Y[apex] - own.Y[index];
            }
        }
    }

    private sealed class Apexes : FeatureStage
    {
        private readonly PointStage offsets;

        public Apexes(PointStage offsets)
            : base(new FeatureSchema(GeometryKind.None, TreeTops.IdField)) =>
            Reads(this.offsets = offsets, 0, new ColumnSet(PointFields.Z | PointFields.Id, ApexOffsets.Name));

        public override IEnumerable<Feature> Compute(Chunk chunk, Box region)
        {
            PointSet points = chunk.Read(offsets, region);
            return Enumerable.Range(0, points.Count)
                .Where(index => points.Attribute(ApexOffsets.Name)[index] == ApexOffsets.Apex)
                .Select(index => new Feature(
                    points.PositionOf(index),
                    new(-(long)points.Columns.Z[index], points.Columns.Id[index]),
                    [],
                    [null]));
        }
    }

    /// <summary>A point keeps its apex only if the chunk that owns the apex has found it too.</summary>
    private sealed class NumberedPoints : BufferedStage
    {
        private readonly FeatureStage apexes;
        private readonly string name;
        private readonly double reach;

        public NumberedPoints(PointStage offsets, FeatureStage apexes, string name, double radius)
            : base(offsets, 0, new ColumnSet(PointFields.None, ApexOffsets.Name))
        {
            (this.apexes, this.name, reach) = (apexes, name, radius + 2 * offsets.Lattice.X.Scale);
            Adds(TreeIds.IntegerAttribute(name));
            Reads(apexes, reach);
        }

        protected override void Set(Chunk chunk, PointSet around, ReadOnlySpan<int> places, PointSet result)
        {
            Point2 InSteps(Point2 place) =>
                new(Math.Round(Lattice.X.ToSteps(place.X)), Math.Round(Lattice.Y.ToSteps(place.Y)));
            Dictionary<Point2, double> numbers = chunk.Read(apexes, result.Region.Expand(reach))
                .DistinctBy(apex => apex.Anchor)
                .ToDictionary(apex => InSteps(apex.Anchor), apexes.Schema.Number(TreeTops.IdField).Of);

            using PooledArray<Point2> positions = result.InPlan();
            ReadOnlySpan<double> ways = result.Attribute(ApexOffsets.Name);
            Span<double> ids = result.AddAttribute(name);
            for (int index = 0; index < ids.Length; index++)
            {
                ids[index] = numbers.GetValueOrDefault(
                    ApexOffsets.Follow(positions.Span[index], ways[index]), double.NaN);
            }
        }
    }
}
