using LidarGisBridge.Engine.Values;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Stages;

/// <summary>A vector layer.</summary>
internal abstract class FeatureStage(FeatureSchema schema) : Stage
{
    public FeatureSchema Schema => schema;

    /// <summary>The user's layer that these features are, if they come straight from one.</summary>
    public virtual LayerFile? Layer => null;

    /// <summary>
    /// The features whose anchor lies in <paramref name="region"/>, in any order. Others are ignored.
    /// </summary>
    public abstract IEnumerable<Feature> Compute(Chunk chunk, Box region);
}

/// <summary>Another layer's features, each restated or, where that gives null, left out. Anchors must stay.</summary>
internal sealed class MappedFeatures : FeatureStage
{
    private readonly FeatureStage source;
    private readonly Func<Feature, Feature?> map;

    /// <param name="consulted">A stage that <paramref name="map"/> asks.</param>
    public MappedFeatures(
        FeatureStage source, FeatureSchema schema, Func<Feature, Feature?> map, Stage? consulted = null)
        : base(schema)
    {
        this.source = source;
        this.map = map;
        Reads(source);
        Reads(consulted ?? source);
    }

    public override IEnumerable<Feature> Compute(Chunk chunk, Box region) =>
        chunk.Read(source, region).Select(map).OfType<Feature>();
}
