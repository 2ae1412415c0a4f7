using System.Runtime.InteropServices;
using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class CrownMetrics : Algorithm
{
    private const int FewestPoints = 4;
    private const int MostConcavePoints = 2_000_000;

    private static readonly TextParameter Items = new("metrics", "Metrics", ParameterKind.Expression)
    {
        Help = $"{MetricParameters.Help} Without them only ids and geometry are written.",
    };

    private static readonly ChoiceParameter Shape = new("geom", "Geometry", "point", "convex", "concave", "bbox")
    {
        Help = "point is the highest point, in 3D. The others are outlines of all the tree's points.",
    };

    private static readonly NumbersParameter Concavity = new("concaveman", "Concavity", NumberRange.NotNegative, 2)
    {
        Help = "For concave: concavity,length. An edge bends to a point within its length over the concavity, unless "
            + "it is shorter than the length.",
        Default = [3, 0],
        IsAdvanced = true,
    };

    private static readonly TextParameter Attribute = new("attribute", "Attribute")
    {
        Help = "The attribute that holds the tree ids.",
        Default = "treeID",
    };

    private static readonly OutputParameter Output = SharedParameters.LayerOutput("Trees with metrics", "crowns");

    public override Declaration Declaration { get; } = new("crown_metrics", "Metrics by tree", Groups.Trees)
    {
        Help = """
            Describes each tree of a segmented cloud by a geometry and metrics, in the order of the ids. A tree is
            written once, with all its points, however many tiles it spans. Trees with fewer than four points or without
            a valid outline are left out and counted. where and by_echo choose points for the metrics only.
            """,
        Example = "--input trees --geom convex --metrics stdtreemetrics --output crowns.gpkg",
        Tags = ["tree_metrics", "delineate_crowns", "hull", "ITC"],
        Parameters = [Items, Shape, Attribute, SharedParameters.Where, MetricParameters.ByEcho, Concavity, Output],
    };

    public override void Build(Step step)
    {
        string name = step.Get(Attribute);
        if (!step.Points.AttributeNames.Contains(name))
        {
            throw Attribute.Error(
                $"The points have no attribute {name}; run a segment_trees algorithm first, or set attribute.");
        }

        GroupFormula? formula = step.Has(Items) ? MetricParameters.FormulaOf(step, Items, appliesWhere: true) : null;
        string[] attributes = [.. formula?.Attributes ?? [], "X", "Y", "Z"];
        var trees = new GroupedPoints(step.Store(step.Points), new ByTree(name), attributes, ByTree.WidestCrown);
        bool isWhole = ByTree.HasWholeIds(step.Points, name);
        FeatureSchema schema = MetricParameters.SchemaOf(
            step.Get(Shape) == "point" ? GeometryKind.PointZ : GeometryKind.Polygon,
            [new Field(name, isWhole ? FieldType.Integer : FieldType.Real)],
            formula?.Names ?? []);

        var outliner = new Outliner(step.Get(Shape), step.Get(Concavity), attributes.Length);
        Feature Describe(SortKey key, IGroup tree)
        {
            (Point2 apex, byte[] shape) = outliner.Describe(tree);
            object id = isWhole ? (long)ByTree.IdOf(key) : (object)ByTree.IdOf(key);
            return new Feature(
                apex, key, tree.Count < FewestPoints ? [] : shape, [id, .. formula?.Evaluate(tree) ?? []]);
        }

        step.Outputs.Write(
            Output, schema, () => WithShapes(step, trees.Describe(Describe).Select(tree => tree.Value)), trees);
    }

    private static IEnumerable<Feature> WithShapes(Step step, IEnumerable<Feature> trees)
    {
        long leftOut = 0;
        foreach (Feature tree in trees.Where(tree => step.Area.Contains(tree.Anchor)))
        {
            leftOut += tree.Wkb.Length == 0 ? 1 : 0;
            if (tree.Wkb.Length > 0)
            {
                yield return tree;
            }
        }

        if (leftOut > 0)
        {
            step.Warn(
                $"{leftOut:N0} trees have fewer than {FewestPoints} points or no valid outline, and are left out.");
        }
    }

    /// <param name="attributeCount">Of which the last three are X, Y and Z.</param>
    private sealed class Outliner(string kind, double[] concavity, int attributeCount)
    {
        /// <summary>
        /// The place of the first of the highest points, and the geometry; empty if that is not valid.
        /// </summary>
        public (Point2 Apex, byte[] Wkb) Describe(IGroup tree)
        {
            var apex = new Point3(0, 0, double.NegativeInfinity);
            var places = new List<Point2>();
            foreach (double[] row in tree.Rows(attributeCount))
            {
                apex = row[^1] > apex.Z ? new Point3(row[^3], row[^2], row[^1]) : apex;
                places.Add(new Point2(row[^3], row[^2]));
                if (places.Count > MostConcavePoints)
                {
                    CollectionsMarshal.SetCount(places, kind != "concave"
                        ? ConvexHull.Reduce(places)
                        : throw new JobException(
                            $"One id has {tree.Count:N0} points, too many for a concave crown; leave it out with "
                            + "filter_points."));
                }
            }

            if (kind == "point")
            {
                return (apex.Plan, Shapes.PointWkb(apex.Plan, apex.Z));
            }

            // Less than a square millimetre is a line with rounding errors.
            return (apex.Plan, Shapes.PolygonOf(CornersOf(places)) is { IsValid: true, Area: > 1e-6 } polygon
                ? polygon.ToWkb()
                : []);
        }

        private IReadOnlyList<Point2> CornersOf(List<Point2> places) => kind switch
        {
            "convex" => ConvexHull.Of(places).Corners,
            "concave" =>
                [.. Enumerable.Reverse(new ConcaveHull(Math.Max(concavity[0], 1e-6), concavity[1]).Of(places))],
            _ => Box.Around(CollectionsMarshal.AsSpan(places)).Corners,
        };
    }
}
