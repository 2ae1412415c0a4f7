using LidarGisBridge.Engine.Results;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <summary>
/// The tops that are nearest to some cell of a canopy, each with the height of the highest such cell. Those cells can
/// lie in any chunk, so each chunk saves what it sees, and that is merged on reading.
/// </summary>
internal sealed class VoronoiTops : FeatureStage
{
    private const int FirstBufferCells = 40;

    private static readonly FeatureSchema Fields =
        new(GeometryKind.None, new("id", FieldType.Real), new("highest", FieldType.Real));

    private readonly Partial partial;

    public VoronoiTops(RasterStage canopy, FeatureStage tops, TreeIds ids)
        : base(Fields) => Awaits(partial = new Partial(canopy, tops, ids));

    public static NumberField Id { get; } = Fields.Number("id");

    public static NumberField Height { get; } = Fields.Number("highest");

    public override bool IsStored => true;

    /// <summary>
    /// Reports each valid cell with its nearest top, the first in the layer among equals, and its distance.
    /// </summary>
    /// <param name="read">Gives the tops in a region, in the order of the layer.</param>
    /// <param name="limit">Tops outside this are ignored.</param>
    public static void Assign(
        Raster canopy, Grid grid, Func<Box, List<Feature>> read, Box limit, Action<int, Feature, double> report)
    {
        List<int> open =
            [.. Enumerable.Range(0, canopy.Window.CellCount).Where(cell => !double.IsNaN(canopy.Cells[cell]))];
        var nearest = new Neighbour[4];
        for (double buffer = FirstBufferCells * grid.CellSize; open.Count > 0; buffer *= 4)
        {
            Box region = grid.BoxOf(canopy.Window).Expand(buffer);
            List<Feature> tops = read(region.Intersect(limit));
            using var search = new NeighbourSearch([.. tops.Select(top => top.Anchor)]);
            bool isLast = region.Contains(limit);
            open.RemoveAll(cell =>
            {
                int count = search.FindNearest(
                    grid.CenterOf(canopy.Window.CellAt(cell)), isLast ? double.PositiveInfinity : buffer, nearest);
                if (count > 0)
                {
                    report(cell, tops[FirstOfNearest(nearest.AsSpan(0, count))], Math.Sqrt(nearest[0].SquaredDistance));
                }

                return count > 0 || isLast;
            });
        }
    }

    public override IEnumerable<Feature> Compute(Chunk chunk, Box region) => partial.Value.Query(region)
        .SelectMany(SavedFeatures.Read)
        .GroupBy(top => top.Order, (_, same) => same.MaxBy(Height.Of)!);

    private static int FirstOfNearest(ReadOnlySpan<Neighbour> nearest)
    {
        int first = nearest[0].Index;
        foreach (Neighbour other in nearest)
        {
            first = other.SquaredDistance <= nearest[0].SquaredDistance + 1e-8 ? Math.Min(first, other.Index) : first;
        }

        return first;
    }

    private sealed class Partial : Collector<BoxIndex<PartialResult>>
    {
        private readonly RasterStage canopy;
        private readonly FeatureStage tops;
        private readonly TreeIds ids;

        public Partial(RasterStage canopy, FeatureStage tops, TreeIds ids)
        {
            (this.canopy, this.tops, this.ids) = (canopy, tops, ids);
            Reads(canopy);
            Reads(tops, FirstBufferCells * canopy.Grid.CellSize, canGrow: true);
        }

        public override bool SpansSurvey => true;

        public override ITaskCollector Begin() => EachChunk((chunk, output) =>
        {
            Raster cells = chunk.Read(canopy, canopy.Grid.OwnedBy(chunk.Core));
            var highest = new Dictionary<Feature, double>(ReferenceEqualityComparer.Instance);
            Assign(cells, canopy.Grid, region =>
                chunk.Read(tops, region), canopy.Grid.BoxOf(canopy.Extent), (cell, top, _) =>
                highest[top] = Math.Max(highest.GetValueOrDefault(top, double.MinValue), cells.Cells[cell]));
            SavedFeatures.Write(
                output,
                [.. highest.Select(top => top.Key with { Wkb = [], Values = [ids.Field.Of(top.Key), top.Value] })]);
        });

        protected override BoxIndex<PartialResult> Merge(IReadOnlyList<PartialResult> results, IStageContext context) =>
            new(results, result => result.Bounds);
    }
}
