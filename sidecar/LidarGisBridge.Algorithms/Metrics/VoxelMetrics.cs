using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Metrics;

internal sealed class VoxelMetrics : Algorithm
{
    private static readonly NumbersParameter Resolution = new("res", "Voxel size", NumberRange.Positive, 1, 2)
    {
        Help = "One size, or horizontal,vertical.",
        Default = [1],
        Unit = Unit.Length,
    };

    private static readonly FlagParameter AllVoxels = new("all_voxels", "List empty voxels")
    {
        Help = "Also list the empty voxels within the box of the others, with missing metrics.",
    };

    private static readonly OutputParameter Output = new("output", "Voxels", ParameterKind.TableOutput)
    {
        Help = "A .csv or a .gpkg.",
        IsRequired = true,
    };

    private static readonly Field[] Center =
        [new("X", FieldType.Real), new("Y", FieldType.Real), new("Z", FieldType.Real)];

    public override Declaration Declaration { get; } = new("voxel_metrics", "Metrics by voxel", Groups.Metrics)
    {
        Help = """
            Computes metrics of the points in each voxel, as a table with its centre in X, Y and Z. One layer is centred
            on height 0. A point on a face goes east, north and up.
            """,
        Example = "--input heights --res 5,2 --metrics \"n=length(Z)\" --output voxels.csv",
        Tags = ["3D", "cube", "structure", "grid_metrics3d"],
        Parameters = [.. MetricParameters.All, Resolution, AllVoxels, Output],
    };

    public override void Build(Step step)
    {
        var voxels = new Voxels(step.Get(Resolution)[0], step.Get(Resolution)[^1]);
        var metrics = new CellMetrics(
            MetricParameters.PointsOf(step), voxels, MetricParameters.FormulaOf(step), step.Store);
        Feature Describe(SortKey voxel, double[] values) =>
            new(
                voxels.CenterOf(voxel),
                voxel,
                [],
                [voxels.CenterOf(voxel).X, voxels.CenterOf(voxel).Y, voxels.LevelOf(voxel), .. values]);

        var occupied = new CellFeatures(
            metrics, MetricParameters.SchemaOf(GeometryKind.None, Center, metrics.Names), Describe);
        if (!step.Get(AllVoxels))
        {
            step.Outputs.Write(Output, occupied);
            return;
        }

        var stored = new StoredFeatures(occupied);
        double[] missing = [.. metrics.Names.Select(_ => double.NaN)];
        bool IsInside(Feature voxel) => step.Area.Contains(voxel.Anchor);
        step.Outputs.Write(
            Output,
            occupied.Schema,
            () => WithEmpty(stored.InOrder(Box.Everything).Where(IsInside), voxel => Describe(voxel, missing))
                .Where(IsInside),
            stored);
    }

    private static IEnumerable<Feature> WithEmpty(IEnumerable<Feature> occupied, Func<SortKey, Feature> describeEmpty)
    {
        using IEnumerator<Feature> next = occupied.GetEnumerator();
        bool hasNext = next.MoveNext();
        foreach (SortKey voxel in hasNext ? BoxAround(occupied) : [])
        {
            bool isOccupied = hasNext && next.Current.Order == voxel;
            yield return isOccupied ? next.Current : describeEmpty(voxel);
            hasNext = isOccupied ? next.MoveNext() : hasNext;
        }
    }

    private static IEnumerable<SortKey> BoxAround(IEnumerable<Feature> occupied)
    {
        (CellWindow plan, long bottom, long top) = (default, long.MaxValue, long.MinValue);
        foreach ((long column, long row, long layer) in occupied.Select(voxel => Voxels.PlaceOf(voxel.Order)))
        {
            plan = plan.Union(new CellWindow(column, row, 1, 1));
            (bottom, top) = (Math.Min(bottom, layer), Math.Max(top, layer));
        }

        return (double)plan.Width * plan.Height * (top - bottom + 1) <= int.MaxValue
            ? plan.Split(1, 1).SelectMany(cell => Enumerable.Range(0, (int)(top - bottom + 1))
                .Select(layer => Voxels.KeyOf(cell.Column, cell.Row, bottom + layer)))
            : throw new JobException(
                "all_voxels would list over two billion rows; choose a larger res or a smaller area.");
    }
}
