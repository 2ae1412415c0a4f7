using LidarGisBridge.Algorithms.Classification;
using LidarGisBridge.Algorithms.Trees;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Inventory;

internal sealed class TuneTrees : Algorithm
{
    private static readonly OutputParameter Output = new("output", "Ranking", ParameterKind.TableOutput)
    {
        Help = "A row for each try, the best first: rank, the values of ws, smoothing and sensitivity, and the scores "
            + "of match_trees. Without it the table is shown.",
        Style = "table",
    };

    private static readonly FeatureSchema Schema = new(
        GeometryKind.None,
        [
            new("rank", FieldType.Integer), new("ws", FieldType.Text), new("smoothing", FieldType.Real),
            new("sensitivity", FieldType.Real), .. TreeScores.Fields,
        ]);

    public override Declaration Declaration { get; } = new(
        "tune_trees", "Choose tree settings from field trees", Groups.Inventory)
    {
        Help = """
            Tries 35 ways of finding tree tops in one pass over a survey as delivered, and ranks them by their F-score
            against trees measured in the field. The values of a row give those tops in forest_inventory, and in
            locate_trees on heights above ground.

            It tries auto at five sensitivities, and ten windows with three amounts of smoothing. Trees are paired as by
            match_trees. With several field plots, give their outlines as plot, or the trees between them count as
            false. With few field trees a small lead is chance, and auto carries over best to other stands.
            """,
        Example = "--input tiles --reference field.csv --output ranking.csv",
        Tags = ["calibration", "optimise", "window", "F-score", "validation", "ITD"],
        Parameters =
        [
            .. ReferenceTrees.Parameters, ForestInventory.LowestHeight, KnownGround.Parameter,
            WithoutStructures.Parameter, Output,
        ],
    };

    public override void Build(Step step)
    {
        var reference = new ReferenceTrees(step);
        step.RequireOverlap(step.Get(ReferenceTrees.Layer), Box.Around(reference.Surroundings));
        var source = new KnownGround(step, step.Points, step.Get(KnownGround.Parameter));
        PointStage heights = WithoutStructures.Above(step, source.Points, source.TerrainOf(step));
        TopChoice[] choices = [.. ChoicesFor(step.UnitLength(Unit.Length), step.UnitLength(Unit.Height))];
        var request = new TopRequest(step.Get(ForestInventory.LowestHeight));
        var tried = new TriedTops([.. choices.Select(choice => choice.Find(heights, request))], reference.Surroundings);
        var stored = new StoredFeatures(tried);

        IEnumerable<Feature> Rank()
        {
            ILookup<int, Point3> tops = stored.InOrder(Box.Everything).ToLookup(TriedTops.TryOf, TriedTops.ApexOf);
            return choices
                .Select((choice, index) => (Choice: choice, reference.Match([.. tops[index]]).Scores))
                .OrderByDescending(row => row.Scores.FScore)
                .Select((row, index) => Describe(index + 1, row.Choice, row.Scores));
        }

        step.Outputs.WriteTable(Output, Schema, Rank, stored);
    }

    /// <summary>Of equally good tries the earlier ranks higher, so the default comes first.</summary>
    /// <param name="lengthUnit">The metres in one unit of X and Y.</param>
    private static IEnumerable<TopChoice> ChoicesFor(double lengthUnit, double heightUnit)
    {
        double Length(double metres) => Math.Round(metres / lengthUnit, 2);
        string Growing(double share, double metres) => $"{share * heightUnit / lengthUnit:0.###}*Z + {Length(metres)}";
        double[] sensitivities = [1, 1.4, 0.7, 2, 0.5];
        double[] sizes = [1.5, 2, 2.5, 3, 4, 5, 6, 8];
        double[] smoothings = [0, 0.3, 0.6];
        string[] windows = [.. sizes.Select(size => $"{Length(size)}"), Growing(0.05, 1.5), Growing(0.07, 3)];
        return sensitivities.Select(sensitivity => new TopChoice(TopChoice.Auto, Sensitivity: sensitivity)).Concat(
            smoothings.SelectMany(smoothing => windows.Select(window => new TopChoice(window, Length(smoothing)))));
    }

    private static Feature Describe(long rank, TopChoice choice, TreeScores scores) =>
        Feature.Of([], [rank, choice.Window, choice.Smoothing, choice.Sensitivity, .. scores.Values]);

    /// <summary>The tops of all tries within some boxes. A chunk that touches none of those reads no points.</summary>
    private sealed class TriedTops : FeatureStage
    {
        private readonly TreeTops[] tries;
        private readonly BoxIndex<Box> wanted;

        public TriedTops(TreeTops[] tries, IReadOnlyList<Box> boxes)
            : base(new FeatureSchema(GeometryKind.PointZ, new Field("try", FieldType.Integer)))
        {
            (this.tries, wanted) = (tries, new BoxIndex<Box>(boxes, box => box));
            Array.ForEach(tries, tops => Reads(tops));
        }

        public static int TryOf(Feature top) => (int)top.Number(0);

        public static Point3 ApexOf(Feature top) => new(top.Anchor.X, top.Anchor.Y, Shapes.CoordinatesOf(top.Wkb)[2]);

        public override IEnumerable<Feature> Compute(Chunk chunk, Box region) => wanted.Query(region).Count == 0
            ? []
            : tries.SelectMany((tops, index) => chunk.Read(tops, region)
                .Where(top => wanted.Query(Box.Around(top.Anchor)).Count > 0)
                .Select(top => top with { Order = new SortKey(top.Order.Major, index), Values = [(long)index] }));
    }
}
