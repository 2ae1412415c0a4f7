using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Planning;

/// <summary>What all readers of a stage want of it together, so that a chunk computes it once.</summary>
/// <param name="Margin">How far beyond the chunk. Reaches add up along the way from the collectors.</param>
/// <param name="IsOwnedOnly">For a raster: whether only the cells that the chunk owns are wanted.</param>
internal sealed record Demand(double Margin, ColumnSet Columns, bool IsOwnedOnly = false)
{
    public static Dictionary<Stage, Demand> Of(StageGraph graph, IEnumerable<Stage> roots)
    {
        Dictionary<Stage, Demand> demands = roots.ToDictionary(root => root, _ => new Demand(0, ColumnSet.None));
        foreach (Stage stage in graph.Stages.Reverse().Where(demands.ContainsKey))
        {
            foreach (Need need in stage.Needs)
            {
                Demand passed = demands[stage].Through(stage, need);
                Demand earlier = demands.GetValueOrDefault(need.Stage, passed);
                demands[need.Stage] = new Demand(
                    Math.Max(earlier.Margin, passed.Margin),
                    earlier.Columns | passed.Columns,
                    earlier.IsOwnedOnly && passed.IsOwnedOnly);
            }
        }

        return demands;
    }

    private Demand Through(Stage stage, Need need)
    {
        // A raster's window ends at a cell border: up to a cell beyond a region, or half one if it goes by centres.
        double rounding = stage is RasterStage raster ? (IsOwnedOnly ? 0.501 : 1.001) * raster.Grid.CellSize : 0;
        ColumnSet passedOn = stage is PointStage points && points.Source == need.Stage
            ? Columns.Except(points.Writes)
            : ColumnSet.None;
        return new Demand(
            Margin + need.Reach + rounding,
            need.Columns | passedOn | PointFields.XY,
            stage is Collector { ReadsOwnedCells: true });
    }
}
