using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Host.Previews;

/// <summary>The part of a survey that a map shows, as far as the headers describe it.</summary>
internal sealed class View
{
    /// <summary>A thinned cloud gives other trees and other ground, so a view with more points is refused.</summary>
    private const double MostPoints = 4e6;

    private const double UsualSideMetres = 200;
    private const double MarginMetres = 20;
    private const double DensityForFineCells = 8;

    /// <param name="call">It has the map's extent, which need not touch the survey.</param>
    public View(Step step, Arguments call)
    {
        Metre = 1 / step.UnitLength(Unit.Length);
        Crs = step.Crs.System?.Wkt ?? "";
        Box shown = ExtentOf(call, step);
        Box = shown.Intersect(step.Survey.Box);
        SurveyFile[] files = [.. step.Survey.Files.Where(file => file.Box.Intersect(Box).Area > 0)];
        Hectares = Box.AreaOfUnion([.. files.Select(file => file.Box.Intersect(Box))]) / Math.Pow(100 * Metre, 2);
        double points = files.Sum(file => DensityOf(file) * file.Box.Intersect(Box).Area);
        CellSize = (points / Hectares / 1e4 >= DensityForFineCells ? 0.5 : 1) * Metre;
        Refusal = files.Length == 0 ? "The map shows no part of the survey."
            : points > MostPoints ? $"The map shows about {points / 1e6:0.#} million points; zoom in for a preview."
            : null;
        Better = Refusal is null ? null : Suggest(step.Survey, (shown.IsEmpty ? step.Survey.Box : shown).Center);
    }

    /// <summary>In the survey's coordinates.</summary>
    public Box Box { get; }

    /// <summary>With the neighbours that results at the edge depend on most.</summary>
    public Box Buffered => Box.Expand(MarginMetres * Metre);

    /// <summary>A metre in the units of the data.</summary>
    public double Metre { get; }

    public string Crs { get; }

    public double Hectares { get; }

    /// <summary>For the rasters that results are shown on.</summary>
    public double CellSize { get; }

    /// <summary>Why it gets no preview, if it does not.</summary>
    public string? Refusal { get; }

    /// <summary>With a refusal: a view nearby that gets one.</summary>
    public Box? Better { get; }

    private static double DensityOf(SurveyFile file) => file.Header.PointCount / file.Box.Area;

    private static Box ExtentOf(Arguments call, Step step)
    {
        try
        {
            return call.Has(Common.Extent) ? AreaOfInterest.Of(call, () => step.Crs.System).Bounds : Box.Empty;
        }
        catch (JobException)
        {
            // A map of the world, or of another part of it, has no coordinates in the survey's system.
            return Box.Empty;
        }
    }

    private Box Suggest(Survey survey, Point2 centre)
    {
        SurveyFile nearest = survey.Files.Where(file => file.Box.Area > 0)
            .MinBy(file => file.Box.SquaredDistanceTo(centre))
            ?? throw new JobException("The points cover no area, so there is nothing to preview; choose others.");
        double side = Math.Min(UsualSideMetres * Metre, Math.Sqrt(MostPoints / 4 / DensityOf(nearest)));
        return Box.Around(nearest.Box.Contains(centre.X, centre.Y) ? centre : nearest.Box.Center).Expand(side / 2);
    }
}
