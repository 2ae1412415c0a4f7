using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Planning;

/// <summary>A box with data in it: a file of points, or a raster.</summary>
internal sealed record DataBox(Box Box, long PointCount = 0, SurveyFile? File = null)
{
    /// <summary>Where in the box the points lie, if they are known to be spread unevenly.</summary>
    public IReadOnlyList<DataBox>? Parts { get; init; }

    /// <summary>Estimates the points in a region, as if they were spread evenly.</summary>
    public double PointsIn(Box region) => PointCount * region.Intersect(Box).Area / Box.Area;
}

/// <summary>Where a job can have results.</summary>
/// <param name="OutputMargin">How far from any data box.</param>
/// <param name="Limit">Nothing outside this is wanted.</param>
internal sealed record Coverage(IReadOnlyList<DataBox> Boxes, double OutputMargin, Box Limit)
{
    /// <summary>The part of a region that can have results, and the data boxes that reach into it.</summary>
    public Coverage Within(Box region)
    {
        Box limit = region.Intersect(Limit);
        DataBox[] near = [.. Boxes.Where(data => data.Box.Expand(OutputMargin).Intersect(limit).Area > 0)];
        Box reached = Box.Around(near.Select(data => data.Box)).Expand(OutputMargin);
        return new Coverage(near, OutputMargin, reached.Intersect(limit));
    }

    /// <summary>The same coverage with the parts of uneven files in place of their boxes.</summary>
    public Coverage InParts() => this with { Boxes = [.. Boxes.SelectMany(data => data.Parts ?? [data])] };

    public double PointsIn(Box region) => Boxes.Sum(data => data.PointsIn(region));
}
