using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Planning;

/// <summary>A box with data in it: a file of points, or a raster.</summary>
internal sealed record DataBox(Box Box, long PointCount = 0, SurveyFile? File = null)
{
    /// <summary>As if the points were spread evenly.</summary>
    public double PointsIn(Box region) => PointCount * region.Intersect(Box).Area / Box.Area;
}

/// <summary>Where a job can have results.</summary>
/// <param name="OutputMargin">How far from any patch.</param>
/// <param name="Limit">Nothing outside this is wanted.</param>
internal sealed record Coverage(IReadOnlyList<DataBox> Boxes, double OutputMargin, Box Limit)
{
    /// <summary>The part of a region that can have results, and the patches that reach into it.</summary>
    public Coverage Within(Box region)
    {
        Box limit = region.Intersect(Limit);
        DataBox[] near = [.. Boxes.Where(patch => patch.Box.Expand(OutputMargin).Intersect(limit).Area > 0)];
        return new Coverage(near, OutputMargin, Box.Around(near.Select(patch => patch.Box)).Expand(OutputMargin).Intersect(limit));
    }

    public double PointsIn(Box region) => Boxes.Sum(patch => patch.PointsIn(region));
}
