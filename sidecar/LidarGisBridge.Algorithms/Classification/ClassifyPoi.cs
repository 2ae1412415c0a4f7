using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification;

internal sealed class ClassifyPoi : Algorithm
{
    private static readonly NumberParameter Class = new("class", "Class", NumberRange.Whole(0, 255))
    {
        Help = "The class to assign. Point formats 0 to 5 hold classes up to 31.",
        IsRequired = true,
    };

    private static readonly TextParameter Condition = new("where", "Condition", ParameterKind.Expression)
    {
        Help = "An expression that must be true for a point, such as Z < 0.5 & Intensity <= 30.",
    };

    private static readonly InputParameter Region = new("roi", "Polygons", ParameterKind.PolygonLayer)
    {
        Help = "A point must lie in one of these.",
    };

    private static readonly FlagParameter Inverse = new("inverse_roi", "Outside the polygons")
    {
        Help = "A point must lie in none of the polygons instead.",
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Classified points");

    public override Declaration Declaration { get; } = new(
        "classify_poi", "Classify by condition or polygon", Groups.Classification)
    {
        Help = """
            Gives a class to the points that meet a condition and lie in a region. Either may be left out. All other
            points keep their class.
            """,
        Example = "--input heights --class 9 --roi lakes.gpkg --where \"Z < 0.5\" --output classified",
        Tags = ["points of interest", "reclassify", "water", "buildings"],
        Parameters = [Class, Condition, Region, Inverse, Output],
    };

    public override void Build(Step step)
    {
        const int LastLegacyClass = 31;
        if (step.Get(Class) > LastLegacyClass && !step.Points.Header.Layout.IsExtended)
        {
            throw Class.Refuse(
                $"{step.Get(Class)}", $"at most {LastLegacyClass} unless the points are converted to format 6");
        }

        PointFormula condition = step.Has(Condition) ? step.Formula(Condition, step.Points) : PointFormula.Of(1);
        Regions? regions = step.Has(Region) ? step.Regions(Region) : null;
        step.Outputs.Write(
            Output, new Assigned(step.Points, (byte)step.Get(Class), condition, regions, step.Get(Inverse)));
    }

    private sealed class Assigned : PointwiseStage
    {
        private readonly byte assigned;
        private readonly PointFormula condition;
        private readonly Regions? regions;
        private readonly bool isOutside;

        public Assigned(PointStage points, byte assigned, PointFormula condition, Regions? regions, bool isInverse)
            : base(points, condition.Columns | PointFields.Classification)
        {
            (this.assigned, this.condition, this.regions) = (assigned, condition, regions);
            isOutside = isInverse || regions is null;
            Sets(PointFields.Classification);
        }

        protected override PointSet Apply(Chunk chunk, PointSet points)
        {
            using var isInside = new PooledArray<bool>(points.Count);
            using var positions = new PooledArray<int>(points.Count);
            isInside.Span.Clear();
            regions?.Find(points, (position, _) => isInside.Span[position] = true);

            PointSet result = points.View();
            result.Columns.Detach(PointFields.Classification);
            Span<byte> classes = result.Columns.Classification;
            foreach (int position in positions.Span[..condition.Select(points, positions.Span)])
            {
                classes[position] = isInside.Span[position] != isOutside ? assigned : classes[position];
            }

            return result;
        }
    }
}
