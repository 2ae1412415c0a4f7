using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>The trees of the earlier flight. Its value is their greatest id, from which new trees are numbered on.
/// </summary>
internal sealed class KnownTrees : Collector<double>
{
    private readonly int statusColumn;
    private readonly bool isDetected;

    private KnownTrees(FeatureStage layer, bool isDetected)
    {
        (Layer, this.isDetected) = (layer, isDetected);
        Id = layer.Schema.Number(TreeTops.IdField);
        statusColumn = layer.Schema.IndexOf(TreeFates.StatusField.Name);
        Reads(layer);
    }

    public FeatureStage Layer { get; }

    public NumberField Id { get; }

    public FieldType IdType => Layer.Schema.Fields[Id.Index].Type;

    public static KnownTrees Detect(Flight flight) =>
        new(new StoredFeatures(flight.Tops, TreeTops.IdField), isDetected: true);

    public static KnownTrees Of(FeatureStage layer, InputParameter parameter) =>
        layer.Schema.IndexOf(TreeTops.IdField.Name) is >= 0 and var column
        && layer.Schema.Fields[column].Type != FieldType.Text
            ? new KnownTrees(layer, isDetected: false)
            : throw parameter.Error(
                $"{parameter.Name} has no field treeID of numbers; give the trees of forest_inventory or of "
                + "compare_surveys.");

    /// <summary>False for a tree that an earlier comparison found lost, or one detected outside the area.</summary>
    public bool IsStanding(Feature tree) =>
        !(isDetected && Id.Of(tree) < 0) && (statusColumn < 0 || tree.Values[statusColumn] is not TreeFates.Lost);

    public override ITaskCollector Begin() => EachChunk((chunk, output) =>
    {
        double greatest = chunk.Read(Layer, chunk.Core).Select(Id.Of).Aggregate(0.0, double.MaxNumber);
        output.Write(Box.Empty, 0, 1, writer => writer.Write(greatest));
    });

    /// <summary>A user's layer can have trees beyond the flights, whose ids are taken too.</summary>
    protected override double Merge(IReadOnlyList<PartialResult> results, IStageContext context) => results
        .Select(result => result.Read(reader => reader.ReadDouble()))
        .Concat(Layer.Layer?.Read().Select(row => Id.Of(Feature.Of([], row.Values))) ?? [])
        .Aggregate(0.0, double.MaxNumber);
}
