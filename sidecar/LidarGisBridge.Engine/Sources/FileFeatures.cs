using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Sources;

/// <summary>
/// The features of a user's layer, anchored at the centre of their box and ordered as in the layer. They are copied to
/// the work folder by neighbourhood first, so that a layer of any size and format can be asked for a region.
/// </summary>
internal sealed class FileFeatures(LayerFile layer) : FeatureStage(new FeatureSchema(GeometryKind.Any, layer.Fields))
{
    private const int FeaturesInMemory = 100_000;
    private const double NeighbourhoodSize = 500;

    private BoxIndex<PartialResult>? results;

    public override LayerFile Layer => layer;

    public override DataCrs Crs { get; } = DataCrs.Of(layer.Crs);

    public override bool IsStored => true;

    public override void Prepare(IStageContext context)
    {
        using var writer = new PartialResultWriter(context.Runtime.NewScratchFile());
        IEnumerable<Feature> features = layer.Read().Index()
            .Where(row => !row.Item.Shape.IsEmpty)
            .Select(row => new Feature(
                row.Item.Shape.EnvelopeInternal.ToBox().Center,
                new SortKey(row.Index),
                row.Item.Shape.ToWkb(),
                row.Item.Values));
        foreach (Feature[] batch in features.Chunk(FeaturesInMemory))
        {
            context.Runtime.Cancellation.ThrowIfCancellationRequested();
            foreach (var neighbours in batch.GroupBy(feature =>
                (Math.Floor(feature.Anchor.X / NeighbourhoodSize), Math.Floor(feature.Anchor.Y / NeighbourhoodSize))))
            {
                SavedFeatures.Write(writer, [.. neighbours]);
            }
        }

        results = new BoxIndex<PartialResult>(writer.Results, result => result.Bounds);
        context.RequireOverlap(layer.Source, Box.Around(writer.Results.Select(result => result.Bounds)));
    }

    public override IEnumerable<Feature> Compute(Chunk chunk, Box region) =>
        results!.Query(region).SelectMany(SavedFeatures.Read);
}
