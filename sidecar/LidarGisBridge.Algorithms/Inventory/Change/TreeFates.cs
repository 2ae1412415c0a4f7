using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>
/// The earlier trees with their fates, and the trees that have appeared. A tree need not be detected again to survive,
/// and a top that is detected for the first time in old canopy is not new. New trees come without an id.
/// </summary>
internal sealed class TreeFates : FeatureStage
{
    public const string Survived = "survived";
    public const string Lost = "lost";
    public const string New = "new";

    public static readonly Field StatusField = new("status", FieldType.Text);

    /// <summary>A later top this near to an earlier tree is that tree.</summary>
    private const double SameTreeMetres = 2;

    private readonly AlignedFlights flights;
    private readonly RasterStage canopy;
    private readonly KnownTrees known;
    private readonly FeatureStage laterTops;
    private readonly double sameTree;

    private TreeFates(AlignedFlights flights, RasterStage canopy, KnownTrees known)
        : base(new FeatureSchema(
            GeometryKind.Point,
            TreeTops.IdField with { Type = known.IdType },
            StatusField,
            new("height_before", FieldType.Real),
            new("height_after", FieldType.Real),
            new("growth", FieldType.Real)))
    {
        (this.flights, this.canopy, this.known) = (flights, canopy, known);
        sameTree = SameTreeMetres / flights.Scale.LengthUnit;
        Reads(flights);
        Reads(canopy, canopy.Grid.CellSize);
        Reads(known.Layer, flights.Reach + sameTree);
        Reads(laterTops = new StoredFeatures(flights.Later.Tops));
    }

    public static string StatusOf(Feature tree) => (string)tree.Values[1]!;

    /// <summary>Returns the trees in the order of their ids. Those of new trees follow the earlier ones.</summary>
    /// <param name="canopy">The bands of <see cref="CanopyChange"/>.</param>
    public static FeatureStage Of(AlignedFlights flights, RasterStage canopy, KnownTrees known)
    {
        var fates = new TreeFates(flights, canopy, known);
        StoredFeatures Those(bool areNew, Field? numbered) => new(
            new MappedFeatures(fates, fates.Schema, tree => StatusOf(tree) == New == areNew ? tree : null), numbered);
        return new Joined(Those(areNew: false, null), Those(areNew: true, TreeTops.IdField), known);
    }

    public override IEnumerable<Feature> Compute(Chunk chunk, Box region)
    {
        Point2 shift = flights.Alignment.Shift;
        Feature[] earlier = [.. chunk.Read(known.Layer, region.Expand(flights.Reach + sameTree))
            .Where(known.IsStanding)
            .Select(tree => tree with { Anchor = new Point2(tree.Anchor.X + shift.X, tree.Anchor.Y + shift.Y) })];
        List<Feature> tops = chunk.Read(laterTops, region);
        if (earlier.Length + tops.Count == 0)
        {
            return [];
        }

        using var evidence = new TreeEvidence(chunk, region, flights, canopy);
        bool IsJudged(Feature tree) => region.Contains(tree.Anchor.X, tree.Anchor.Y) && evidence.IsCovered(tree.Anchor);
        var places = new Lazy<BoxIndex<Feature>>(() => new(earlier, tree => Box.Around(tree.Anchor)));
        return
        [
            .. earlier.Where(IsJudged).Select(tree => evidence.HasGone(tree.Anchor)
                ? Describe(tree, known.Id.ValueIn(tree), Lost, (evidence.HighestAt(tree.Anchor).Earlier, null))
                : Describe(tree, known.Id.ValueIn(tree), Survived, evidence.HeightsAt(tree.Anchor))),
            .. tops.Where(top => IsJudged(top) && evidence.HasAppeared(top.Anchor))
                .Where(top => places.Value.Query(Box.Around(top.Anchor).Expand(sameTree)).Count == 0)
                .Select(top => Describe(top, null, New, (null, evidence.HighestAt(top.Anchor).Later))),
        ];
    }

    private Feature Describe(Feature tree, object? id, string status, (int? Earlier, int? Later) heights)
    {
        object? Height(int? centimetres) => centimetres is { } value ? flights.Scale.ToHeight(value) : null;
        return tree with
        {
            Wkb = Shapes.PointWkb(tree.Anchor),
            Values =
                [id, status, Height(heights.Earlier), Height(heights.Later), Height(heights.Later - heights.Earlier)],
        };
    }

    private sealed class Joined : FeatureStage
    {
        private readonly FeatureStage earlier;
        private readonly FeatureStage appeared;
        private readonly KnownTrees known;

        /// <param name="appeared">The new trees, numbered from 1.</param>
        public Joined(FeatureStage earlier, FeatureStage appeared, KnownTrees known)
            : base(earlier.Schema)
        {
            (this.earlier, this.appeared, this.known) = (earlier, appeared, known);
            Reads(earlier);
            Reads(appeared);
            Awaits(known);
        }

        public override IEnumerable<Feature> Compute(Chunk chunk, Box region) => chunk.Read(earlier, region)
            .Concat(chunk.Read(appeared, region).Select(NumberOn))
            .Select(tree => tree with { Order = new SortKey((long)tree.Number(0), tree.Order.Major) });

        private Feature NumberOn(Feature tree)
        {
            long id = (long)known.Value + (long)tree.Number(0);
            object value = known.IdType == FieldType.Real ? (double)id : (object)id;
            return tree with { Values = [value, .. tree.Values[1..]] };
        }
    }
}
