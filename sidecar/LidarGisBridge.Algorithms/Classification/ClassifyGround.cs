using LidarGisBridge.Algorithms.Classification.BareEarth;
using LidarGisBridge.Algorithms.Classification.Stages;

namespace LidarGisBridge.Algorithms.Classification;

internal sealed class ClassifyGround : Algorithm
{
    private const double WidestBuildingMetres = 300;

    private static readonly NumberParameter WidestBuilding = new(
        "max_building", "Widest building", NumberRange.Positive)
    {
        Help = "Roofs up to this wide are removed however long they are, and most that are twice as wide. Raise it for "
            + "large halls, which takes longer.",
        Unit = Unit.Length,
        DefaultMetres = 60,
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Classified points");

    public override Declaration Declaration { get; } = new(
        "classify_ground", "Ground (recommended)", Groups.Classification)
    {
        Help = $"""
            Finds ground in forests, mountains and towns, with no settings. It takes off buildings and crowns, sheds low
            plants, and then gives ridges, banks and the edges of cliffs back to the ground. It is strict under plants
            and lenient on open land, and tolerates low noise. {ClassifiedGround.Rule}

            Results depend a little on the chunks.
            """,
        Example = "--input tiles --output classified",
        Tags = ["ground", "bare earth", "DTM", "lasground"],
        Parameters = [WidestBuilding, ClassifiedGround.LastReturns, Output],
    };

    /// <summary>The points with their ground classified, by the step's settings or else the defaults.</summary>
    /// <param name="files">By number, the files whose classes may change; null for all.</param>
    public static ClassifiedGround Of(Step step, PointStage points, HashSet<int>? files = null)
    {
        (double width, double metres) = (step.Get(WidestBuilding), step.UnitLength(Unit.Length));
        return width * metres <= WidestBuildingMetres
            ? new ClassifiedGround(
                step, points, new BareEarthFilter(width * metres, metres, step.UnitLength(Unit.Height)), files)
            : throw WidestBuilding.Refuse($"{width}", $"at most {Math.Floor(WidestBuildingMetres / metres)}");
    }

    public override void Build(Step step) => step.Outputs.Write(Output, Of(step, step.Points));
}
