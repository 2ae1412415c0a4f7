using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Points.Stages;

/// <summary>Gives each point the value of the raster cell that it lies in, whatever its height.</summary>
internal sealed class LabelledPoints : PointStage
{
    private readonly RasterStage labels;
    private readonly ExtraAttribute attribute;

    public LabelledPoints(PointStage points, RasterStage labels, ExtraAttribute attribute)
        : base(points)
    {
        this.labels = labels;
        this.attribute = attribute;
        Adds(attribute);
        Reads(points);
        Reads(labels);
    }

    public override Needs Needs => base.Needs with { BytesPerPoint = sizeof(double) };

    public override PointSet Compute(Chunk chunk, Box region)
    {
        PointSet points = (labels.IsStored ? chunk.Read(Source!, region) : chunk.ReadWithin(Source!, region)).View();
        labels.Sample(chunk, points, points.AddAttribute(attribute.Name));
        return points;
    }
}
