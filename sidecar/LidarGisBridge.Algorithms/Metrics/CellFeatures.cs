using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Metrics;

/// <summary>A feature for each cell of a pattern that has points.</summary>
internal sealed class CellFeatures : FeatureStage
{
    private readonly CellMetrics metrics;
    private readonly Func<SortKey, double[], Feature> describe;

    /// <param name="describe">Makes a cell's feature, anchored at its centre, of its metrics.</param>
    public CellFeatures(CellMetrics metrics, FeatureSchema schema, Func<SortKey, double[], Feature> describe)
        : base(schema)
    {
        (this.metrics, this.describe) = (metrics, describe);
        Reads(metrics);
    }

    /// <summary>Small cells make nearly every point a feature.</summary>
    public override Needs Needs => base.Needs with { BytesPerPoint = 100 };

    public override IEnumerable<Feature> Compute(Chunk chunk, Box region)
    {
        var features = new List<Feature>();
        metrics.Evaluate(chunk, region, (cell, values) => features.Add(describe(cell, values.ToArray())));
        return features;
    }
}
