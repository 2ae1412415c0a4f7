using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class SnapTrees : Algorithm
{
    private static readonly InputParameter Tops = new("treetops", "Tree tops", ParameterKind.PointLayer)
    {
        Help = "A point layer, such as one from locate_trees that you have edited.",
        IsRequired = true,
    };

    private static readonly NumberParameter Radius = new("radius", "Search radius", NumberRange.Positive)
    {
        Help = "A top moves to the highest point within this distance.",
        Unit = Unit.Length,
        DefaultMetres = 1.5,
    };

    private static readonly TextParameter IdField = new("id_field", "Id field", ParameterKind.Field)
    {
        Help = "The field of treetops with the ids to keep, if it has one.",
        Default = "treeID",
        IsAdvanced = true,
        Layer = Tops,
    };

    private static readonly OutputParameter Output = SharedParameters.LayerOutput("Snapped tree tops", "trees");

    private static readonly FeatureSchema Schema = new(
        GeometryKind.PointZ, new("treeID", FieldType.Integer), new("Z", FieldType.Real));

    public override Declaration Declaration { get; } = new("snap_trees", "Snap tree tops to the points", Groups.Trees)
    {
        Help = """
            Moves tree tops that were placed by hand to the highest point nearby. Add, move and delete tops with QGIS's
            editing tools, run this, and segment the trees with the result.

            Tops that meet become one. Ids are kept; a top without one, or with one that an earlier top has, gets a new
            one. A top with no point in reach stays where it is, without a Z.
            """,
        Example = "--input heights --treetops edited.gpkg --output tops.gpkg",
        Tags = ["manual", "edit", "locate_trees"],
        Parameters = [Tops, Radius, IdField, Output],
    };

    public override void Build(Step step)
    {
        FeatureStage tops = step.Features(Tops);
        int field = tops.Schema.IndexOf(step.Get(IdField));
        double IdOf(Feature top) => field >= 0 && double.IsInteger(top.Number(field)) ? top.Number(field) : double.NaN;

        var snapped = new StoredFeatures(new Snapped(step.Points, tops, step.Get(Radius), IdOf));
        step.Outputs.Write(Output, Schema, () => Numbered(snapped.InOrder(Box.Everything)).Where(IsInside), snapped);

        bool IsInside(Feature top) => step.Area.Contains(top.Anchor);
    }

    private static IEnumerable<Feature> Numbered(IEnumerable<Feature> tops)
    {
        double last = tops.Select(top => top.Number(0)).Aggregate(0.0, double.MaxNumber);
        var taken = new HashSet<double> { double.NaN };
        return tops.Select(
            top => top with { Values = [(long)(taken.Add(top.Number(0)) ? top.Number(0) : ++last), top.Values[1]] });
    }

    private sealed class Snapped : FeatureStage
    {
        private const string LostCount = "lost";

        private readonly PointStage points;
        private readonly FeatureStage tops;
        private readonly double radius;
        private readonly Func<Feature, double> idOf;

        public Snapped(PointStage points, FeatureStage tops, double radius, Func<Feature, double> idOf)
            : base(SnapTrees.Schema)
        {
            (this.points, this.tops, this.radius, this.idOf) = (points, tops, radius + 1e-6, idOf);
            Reads(tops, this.radius);
            Reads(points, 2 * this.radius, PointFields.XYZ);
        }

        /// <summary>A top that was put down beside the data is kept too.</summary>
        public override Needs Needs => base.Needs with { Overhang = 100 * radius, BytesPerPoint = 50 };

        public override IEnumerable<Feature> Compute(Chunk chunk, Box region)
        {
            PointSet read = chunk.Read(points, region.Expand(2 * radius));
            using PooledArray<Point2> plan = read.InPlan();
            using var search = new NeighbourSearch(plan.Span);
            var near = new List<int>();
            Feature Snap(Feature top)
            {
                search.FindIn(read.Lattice.ToSteps(Box.Around(top.Anchor).Expand(radius)), near);
                near.RemoveAll(point => read.PositionOf(point).SquaredDistanceTo(top.Anchor) > radius * radius);
                int highest = near.Count == 0 ? -1 : near.MinBy(point => (-(long)read.Columns.Z[point], point));
                Point2 place = highest < 0 ? top.Anchor : read.PositionOf(highest);
                double? z = highest < 0 ? null : read.Lattice.Z.ToCoordinate(read.Columns.Z[highest]);
                return new Feature(place, top.Order, Shapes.PointWkb(place, z ?? 0), [idOf(top), z]);
            }

            List<Feature> snapped = [.. chunk.Read(tops, region.Expand(radius)).Select(Snap)
                .GroupBy(top => top.Anchor, (_, met) => met.MinBy(top => double.IsNaN(top.Number(0)))!)];
            chunk.Count(this, LostCount, snapped.Count(top => top.Values[1] is null && chunk.OwnsInArea(top.Anchor)));
            return snapped;
        }

        public override void Conclude(Counters counters) =>
            counters.WarnOf(LostCount, count => $"{count} tops have no point within radius, and stay where they are.");
    }
}
