using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Catalog;

/// <param name="Buffer">Added around each new tile; or, if negative, removed from each file that is read.</param>
internal sealed record Retiling(double Buffer)
{
    /// <summary>
    /// What is left of a file without its buffer. A side on the rim of the survey has none, so a side is trimmed only
    /// if another file overlaps it and goes on beyond. Tiles are cut at round numbers, which their points only come
    /// near.
    /// </summary>
    public Box CoreOf(SurveyFile file, Survey survey)
    {
        if (Buffer >= 0)
        {
            return Box.Everything;
        }

        Box own = file.Box;
        Box inner = own.Expand(Math.Max(Buffer, -Math.Min(own.Width, own.Height) / 2));
        Box[] others = [.. survey.FilesIn(own).Where(other => other != file).Select(other => other.Box)
            .Where(other => other.Intersect(own) is var common && Math.Min(common.Width, common.Height) > -Buffer / 2)];
        double Trim(Func<Box, double> edge, int outwards) =>
            others.Any(other => (edge(other) - edge(own)) * outwards > -Buffer / 2)
                ? Math.Round(edge(inner))
                : outwards * double.PositiveInfinity;

        return new Box(
            Trim(box => box.MinX, -1), Trim(box => box.MinY, -1), Trim(box => box.MaxX, 1), Trim(box => box.MaxY, 1));
    }
}
