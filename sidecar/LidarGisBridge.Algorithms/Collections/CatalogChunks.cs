using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Algorithms.Collections;

internal sealed class CatalogChunks : Algorithm
{
    /// <summary>What forest_inventory takes for each point of a chunk.</summary>
    private const int InventoryBytesPerPoint = 200;
    private const double InventoryBufferMetres = 20;

    private static readonly OutputParameter Output = SharedParameters.LayerOutput("Chunks", "outlines");

    private static readonly FeatureSchema Schema = new(
        GeometryKind.Polygon,
        new("chunk", FieldType.Integer),
        new("points", FieldType.Integer),
        new("megabytes", FieldType.Real));

    public override Declaration Declaration { get; } = new("catalog_chunks", "Preview the chunks", Groups.Collections)
    {
        Help = """
            Shows how a survey would be cut into chunks, before a long run. It follows chunk_size, area, threads and
            memory. Each polygon has its place in the order of work, and the points and memory expected with its buffer.

            The plan is that of a demanding job such as forest_inventory. Lighter jobs can take larger chunks, and those
            that need no neighbours take none.
            """,
        Example = "--input tiles --chunk-size 100 --memory 2G --output chunks.gpkg",
        Tags = ["plan", "memory", "opt_chunk_size"],
        Parameters = [Output],
    };

    public override void Build(Step step) => step.Outputs.Write(Output, Schema, () =>
    {
        double buffer = Math.Max(
            step.CommonArguments.Find(Common.ChunkBuffer) ?? 0, InventoryBufferMetres / step.UnitLength(Unit.Length));
        return step.Reader.PlanChunks(InventoryBytesPerPoint, buffer).Select((chunk, index) => Feature.Of(
            Shapes.PolygonOf(chunk.Core.Corners).ToWkb(),
            index + 1L,
            chunk.PointCount,
            Math.Round(chunk.PointCount * InventoryBytesPerPoint / (double)(1 << 20), 1)));
    });
}
