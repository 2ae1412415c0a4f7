using LidarGisBridge.Algorithms.Canopy.Stages;
using LidarGisBridge.Algorithms.Points.Stages;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Trees.Automatic;

/// <summary>The recommended method, from heights above ground to tops, crowns and labelled points.</summary>
internal static class AutomaticTrees
{
    public const string CrownsDescription =
        "Automatic: each cell of 0.5 m goes to the tree that it fits best, down to half that tree's height";

    /// <summary>Lower points are the ground and what covers it.</summary>
    private const double LowestPointMetres = 0.5;

    /// <param name="footprint">A cloud with the same places as the tops' points, which is cheaper to read.</param>
    public static Segmentation Segment(Step step, AutomaticTops found, PointStage footprint)
    {
        double heightUnit = step.UnitLength(Unit.Height);
        RasterGrid grid = step.GridOver(footprint, ReturnGrid.CellMetres / step.UnitLength(Unit.Length));
        StoredRaster highest = step.Store(new HighestPoint(found.Points, grid));
        var tops = new StoredFeatures(found, TreeTops.IdField);
        var crowns = new CrownCells(highest, tops, found.LowestHeight, heightUnit);
        var withFringes = new CrownCells(highest, tops, found.LowestHeight, heightUnit) { IncludesFringe = true };
        var ids = new TreeIds(tops.Schema.Number(TreeTops.IdField), AreIntegers: true);
        double lowestPoint = Math.Min(found.LowestHeight, LowestPointMetres / heightUnit);
        return new Segmentation(crowns, highest, tops, ids, _ => CrownClaims.Reach)
        {
            UsualRadius = CrownClaims.Reach,
            IsSmooth = true,
            TopHeight = tops.Schema.Number(TreeTops.HeightField),
            Label = (points, attribute) =>
                new ClearedBelow(new LabelledPoints(points, withFringes, attribute), attribute, lowestPoint),
        };
    }

    /// <summary>Takes an attribute's value from the points under a height.</summary>
    private sealed class ClearedBelow : PointwiseStage
    {
        private readonly string name;
        private readonly double lowest;

        public ClearedBelow(PointStage points, ExtraAttribute attribute, double lowest)
            : base(points, new ColumnSet(PointFields.Z, attribute.Name))
        {
            (name, this.lowest) = (attribute.Name, lowest);
            Adds(attribute);
        }

        protected override PointSet Apply(Chunk chunk, PointSet points)
        {
            PointSet cleared = points.View();
            ReadOnlySpan<double> given = points.Attribute(name);
            Span<double> values = cleared.AddAttribute(name);
            points.Read("Z", 0, values);
            for (int index = 0; index < values.Length; index++)
            {
                values[index] = values[index] >= lowest ? given[index] : double.NaN;
            }

            return cleared;
        }
    }
}
