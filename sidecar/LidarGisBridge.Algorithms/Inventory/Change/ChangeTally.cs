using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Engine.Components;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>The change on some land, as sums that do not depend on their order.</summary>
internal readonly record struct ChangeSums(
    long Cells, long LostCells, Measure Growth, long SurvivedTrees, long LostTrees, long NewTrees)
{
    public static ChangeSums None => new(0, 0, Measure.Empty, 0, 0, 0);

    public ChangeSums With(ChangeSums other) => new(
        Cells + other.Cells,
        LostCells + other.LostCells,
        Growth.With(other.Growth),
        SurvivedTrees + other.SurvivedTrees,
        LostTrees + other.LostTrees,
        NewTrees + other.NewTrees);
}

/// <summary>Sums the change of each stand, and last that of all land. A cell counts where its centre lies.</summary>
internal sealed class ChangeTally : Collector<ChangeSums[]>
{
    private readonly RasterStage canopy;
    private readonly FeatureStage trees;

    /// <param name="canopy">The bands of <see cref="CanopyChange"/>.</param>
    public ChangeTally(RasterStage canopy, FeatureStage trees, StandLayer? stands)
    {
        (this.canopy, this.trees, Stands) = (canopy, trees, stands);
        Reads(canopy);
        Reads(trees);
        Reads(stands ?? trees);
    }

    public StandLayer? Stands { get; }

    public ChangeSums Whole => Value[^1];

    private int StandCount => Stands?.All.Count ?? 0;

    public override ITaskCollector Begin() => EachChunk(Tally);

    protected override ChangeSums[] Merge(IReadOnlyList<PartialResult> results, IStageContext context)
    {
        ChangeSums[] sums = [.. Enumerable.Repeat(ChangeSums.None, StandCount + 1)];
        foreach (PartialResult result in results)
        {
            sums[result.Key] = sums[result.Key].With(result.Read(reader => reader.ReadValue<ChangeSums>()));
        }

        return sums;
    }

    private void Tally(Chunk chunk, PartialResultWriter output)
    {
        CellWindow owned = canopy.Grid.OwnedBy(chunk.Core);
        using Raster cells = chunk.Read(canopy, owned).Crop(owned);
        chunk.Area.Mask(cells, canopy.Grid);
        List<Feature> own = chunk.Read(trees, chunk.Core).FindAll(tree => chunk.OwnsInArea(tree.Anchor));
        foreach (Stand? stand in (Stand?[])[.. Stands?.Near(chunk.Core) ?? [], null])
        {
            ILookup<string, Feature> byStatus =
                own.Where(tree => stand?.Contains(tree.Anchor) ?? true).ToLookup(TreeFates.StatusOf);
            ChangeSums sums = SumCells(cells, stand) with
            {
                SurvivedTrees = byStatus[TreeFates.Survived].Count(),
                LostTrees = byStatus[TreeFates.Lost].Count(),
                NewTrees = byStatus[TreeFates.New].Count(),
            };
            output.Write(chunk.Core, stand?.Index ?? StandCount, 1, writer => writer.WriteValue(sums));
        }
    }

    private ChangeSums SumCells(Raster cells, Stand? stand)
    {
        CellWindow part = stand is null ? cells.Window : cells.Window.Intersect(canopy.Grid.Touching(stand.Bounds));
        (long covered, long lost, Measure growth) = (0, 0, Measure.Empty);
        for (int index = 0; index < part.CellCount; index++)
        {
            (long column, long row) = part.CellAt(index);
            if (cells.At(column, row, CanopyChange.CoveredBand) > 0
                && (stand?.Contains(canopy.Grid.CenterOf(column, row)) ?? true))
            {
                covered++;
                lost += cells.At(column, row, CanopyChange.LossBand) > 0 ? 1 : 0;
                growth = growth.With(cells.At(column, row, CanopyChange.GrowthBand));
            }
        }

        return new ChangeSums(covered, lost, growth, 0, 0, 0);
    }
}
