using LidarGisBridge.Algorithms.Points.Stages;
using LidarGisBridge.Engine.Groups;

namespace LidarGisBridge.Algorithms.Points;

internal sealed class ClipRoi : Algorithm
{
    private static readonly InputParameter Roi = new(
        "roi", "Polygons or plot centres", ParameterKind.PointOrPolygonLayer)
    {
        Help = "Without it, the points within extent or area are written.",
    };

    private static readonly NumberParameter Radius = new("radius", "Plot radius", NumberRange.Positive)
    {
        Help = "Required when roi holds points.",
        Unit = Unit.Length,
    };

    private static readonly OutputParameter Output = new("output", "Clipped points", ParameterKind.PointsOutput)
    {
        Help = "A plain name gets every point in any region, once. A name with {ID}, {XCENTER}, {YCENTER}, {XLEFT}, "
            + "{XRIGHT}, {YBOTTOM}, {YTOP} or a field's name in braces gives one file for each region.",
        IsRequired = true,
        TakesFields = true,
    };

    public override Declaration Declaration { get; } = new("clip_roi", "Clip to polygons or plots", Groups.Points)
    {
        Help = """
            Cuts out the points in polygons, in discs around points, or in a rectangle. A region gathers from every
            file that it touches, and the survey is read once however many regions there are.

            West and south edges are inside, east and north ones are not; the rim of a disc is inside. A region without
            points gets a warning and no file.
            """,
        Example = "--input tiles --roi plots.gpkg --radius 11.28 --output \"plots/{ID}.laz\"",
        Tags = ["crop", "extract", "plots", "lasclip", "clip_circle", "clip_rectangle", "clip_polygon"],
        Parameters = [Roi, Radius, Output],
    };

    public override void Build(Step step)
    {
        Regions regions = step.Has(Roi) ? step.Regions(Roi, step.Has(Radius) ? step.Get(Radius) : null)
            : step.Area.IsRestricted ? new Regions(step.Area.Bounds.Corners)
            : throw new UsageException("clip_roi needs roi or extent; add one of them to the call.");
        regions.RequireAny();
        step.Outputs.Write(Output, new ClippedPoints(step.Points, regions), regions);
    }
}
