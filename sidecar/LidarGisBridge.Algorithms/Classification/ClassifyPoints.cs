using LidarGisBridge.Algorithms.Classification.Stages;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification;

internal sealed class ClassifyPoints : Algorithm
{
    private static readonly FlagParameter KeepsClasses = new("keep_classes", "Keep the existing classes")
    {
        Help = "Only unclassified points (classes 0 and 1) get a class, and files that have ground keep theirs. "
            + "Otherwise every point is classified afresh.",
        Default = true,
    };

    private static readonly NumberParameter Medium = new("medium_vegetation", "Medium vegetation", NumberRange.Positive)
    {
        Help = "The height at which low vegetation (3) ends and medium vegetation (4) begins.",
        DefaultMetres = ClassifiedPoints.MediumVegetationMetres,
        Unit = Unit.Height,
        IsAdvanced = true,
    };

    private static readonly NumberParameter High = new("high_vegetation", "High vegetation", NumberRange.Positive)
    {
        Help = "The height at which high vegetation (5) begins.",
        DefaultMetres = ClassifiedPoints.HighVegetationMetres,
        Unit = Unit.Height,
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Classified points");

    public override Declaration Declaration { get; } = new(
        "classify_points", "Classify ground, vegetation, buildings and wires", Groups.Classification)
    {
        Help = """
            Classifies a survey as delivered: noise (7 and 18), ground (2), low, medium and high vegetation (3, 4 and
            5), buildings (6), wires (14) and their towers and poles (15). It needs no settings from 2 to 100 points
            per square metre, on elevations or on heights. It uses return numbers where there are any, and no intensity
            or colour. The points keep their order.

            A building has a smooth roof that stops pulses, at least 2.5 m wide and 2.2 m high; its walls, eaves and
            chimneys go with it. A wire hangs at least 3 m high and can be seen for 12 m. Objects without a crown
            beside these, such as street lamps, stay unclassified (1). Whatever else stands on the ground is called
            vegetation, cars too. A bridge becomes ground or building.

            Results depend a little on the chunks where the ground has to be found, as those of classify_ground do.
            """,
        Example = "--input village --keep-classes false --output classified",
        Tags = ["building", "roof", "power line", "wire", "pylon", "vegetation", "ASPRS", "lasclassify"],
        Parameters = [KeepsClasses, Medium, High, Output],
    };

    public override void Build(Step step)
    {
        if (step.Get(High) < step.Get(Medium))
        {
            throw High.Refuse($"{step.Get(High)}", $"at least {Medium.Name}");
        }

        PointStage points = step.Get(KeepsClasses) ? step.Points : new WithoutClasses(step.Points);
        PointStage withGround = new KnownGround(step, points, step.Get(KeepsClasses) ? "auto" : "classify").Points;
        step.Outputs.Write(Output, new ClassifiedPoints(step, points, withGround)
        {
            MediumVegetation = step.Get(Medium),
            HighVegetation = step.Get(High),
        });
    }
}

/// <summary>Points that are all unclassified.</summary>
internal sealed class WithoutClasses : PointwiseStage
{
    public WithoutClasses(PointStage points)
        : base(points, PointFields.Classification) => Sets(PointFields.Classification);

    protected override PointSet Apply(Chunk chunk, PointSet points)
    {
        PointSet cleared = points.View();
        cleared.Columns.Detach(PointFields.Classification);
        cleared.Columns.Classification.Fill(PointClasses.Unclassified);
        return cleared;
    }
}
