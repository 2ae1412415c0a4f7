using LidarGisBridge.Algorithms.Classification.Stages;

namespace LidarGisBridge.Algorithms.Classification;

internal sealed class ClassifyGroundSmrf : Algorithm
{
    private static readonly NumberParameter CellSize = new("cell", "Cell size", NumberRange.Positive)
    {
        Help = "The side of a cell of the working surface. Use about the distance between ground points.",
        Unit = Unit.Length,
        IsAdvanced = true,
        DefaultMetres = 1,
    };

    private static readonly NumberParameter Window = new("window", "Largest object radius", NumberRange.Positive)
    {
        Help = "Objects up to twice this wide are removed.",
        Unit = Unit.Length,
        DefaultMetres = 18,
    };

    private static readonly NumberParameter Slope = new("slope", "Slope tolerance", NumberRange.Positive)
    {
        Help = "A cell is an object when it stands out by more than this times its radius.",
        Default = 0.15,
    };

    private static readonly NumberParameter Threshold = new("threshold", "Height tolerance", NumberRange.NotNegative)
    {
        Help = "On level terrain, points this near to it are ground.",
        Unit = Unit.Height,
        DefaultMetres = 0.5,
    };

    private static readonly NumberParameter Scaler = new("scaler", "Tolerance on slopes", NumberRange.NotNegative)
    {
        Help = "This times the local slope is added to threshold.",
        Unit = Unit.Height,
        IsAdvanced = true,
        DefaultMetres = 1.25,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Classified points");

    public override Declaration Declaration { get; } = new(
        "classify_ground_smrf", "Ground by openings (SMRF)", Groups.Classification)
    {
        Help = $"""
            Finds ground with the simple morphological filter (Pingel, Clarke and McBride 2013). It is quick and
            tolerates low noise, and its defaults suit towns and open land. In forest, above all on slopes, it takes low
            plants for ground; use classify_ground there.
            {ClassifiedGround.Rule}

            If roofs stay ground, raise window to half their width. If low vegetation does, lower threshold to about
            0.15 m. If ridges or the edges of cliffs are shaved off, raise slope. Results near the edge of a chunk can
            differ in a few points.
            """,
        Example = "--input tiles --output classified",
        Tags = ["ground", "SMRF", "Pingel", "lasground", "bare earth"],
        Parameters = [Window, Slope, Threshold, CellSize, Scaler, ClassifiedGround.LastReturns, Output],
    };

    public override void Build(Step step)
    {
        if (step.Get(Window) / step.Get(CellSize) > Smrf.WidestDisc)
        {
            throw Window.Refuse($"{step.Get(Window)}", $"at most {Smrf.WidestDisc} times cell");
        }

        double heightsPerLength = step.UnitLength(Unit.Length) / step.UnitLength(Unit.Height);
        var filter = new Smrf(step.Get(CellSize), step.Get(Window), step.Get(Slope), heightsPerLength)
        {
            Threshold = step.Get(Threshold),
            Scaler = step.Get(Scaler),
        };
        step.Outputs.Write(Output, new ClassifiedGround(step, step.Points, filter));
    }
}
