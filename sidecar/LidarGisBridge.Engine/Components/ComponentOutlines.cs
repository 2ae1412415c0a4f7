using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.OverlayNG;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Engine.Components;

/// <summary>
/// A feature for each kept component, made from the outline of its cells. A component across any number of chunks has
/// one valid outline, with the same corners in the same order for any chunks.
/// </summary>
internal sealed class ComponentOutlines : FeatureStage
{
    private static readonly Grid UnitCells = new(1);

    private readonly ConnectedComponents components;
    private readonly Func<Component, MultiPolygon, Feature?> describe;

    /// <param name="describe">Gives the geometry and values, or null to leave the component out.</param>
    public ComponentOutlines(
        ConnectedComponents components, FeatureSchema schema, Func<Component, MultiPolygon, Feature?> describe)
        : base(schema)
    {
        (this.components, this.describe) = (components, describe);
        Awaits(components);
    }

    public override bool IsStored => true;

    public override IEnumerable<Feature> Compute(Chunk chunk, Box region)
    {
        Grid grid = components.Grid;
        Component[] wanted = [.. components.StartingIn(region)];
        Dictionary<long, List<Shape>> parts = wanted.ToDictionary(each => each.Number, _ => new List<Shape>());
        Box reach = Box.Around(wanted.Select(each => grid.BoxOf(each.Bounds))).Expand(-grid.CellSize / 2.001);
        foreach (ChunkComponents saved in components.Read(reach))
        {
            chunk.Cancellation.ThrowIfCancellationRequested();
            AddParts(saved, parts);
        }

        foreach (Component component in wanted)
        {
            chunk.Cancellation.ThrowIfCancellationRequested();
            if (describe(component, Unite(parts[component.Number], grid)) is { } feature)
            {
                yield return feature with { Anchor = grid.CenterOf(component.FirstCell), Order = component.First };
            }
        }
    }

    /// <summary>The parts are traced in whole cells, in which their union is exact.</summary>
    private static void AddParts(ChunkComponents saved, Dictionary<long, List<Shape>> parts)
    {
        var outline = new CellOutline();
        long NumberOf(CellRun run) => saved.Components[run.Part].Number;
        foreach (IGrouping<long, CellRun> runs in saved.Runs.Where(run => parts.ContainsKey(NumberOf(run)))
            .GroupBy(NumberOf))
        {
            outline.Trace([.. runs.SelectMany(run => Enumerable.Range(0, run.Length).Select(run.Cells.CellAt))]);
            parts[runs.Key].Add(Shapes.FromWkb(outline.ToWkb(UnitCells)));
        }
    }

    private static MultiPolygon Unite(List<Shape> parts, Grid grid)
    {
        var united = new MultiPolygon([.. Shapes.PolygonsOf(parts is [var only] ? only : OverlayNGRobust.Union(parts))
            .Select(polygon => new Polygon(
                ToMap(polygon.Shell, grid), [.. polygon.Holes.Select(hole => ToMap(hole, grid))]))]);
        united.Normalize();
        return (MultiPolygon)((Shape)united).Reverse();
    }

    /// <summary>It leaves out the points on straight sides, which are where the chunks met.</summary>
    private static LinearRing ToMap(LinearRing ring, Grid grid)
    {
        Coordinate[] points = ring.Coordinates[..^1];
        bool IsCorner(Coordinate point, int index) =>
            points[(index + points.Length - 1) % points.Length].X == point.X
            != (points[(index + 1) % points.Length].X == point.X);
        Coordinate[] corners =
            [.. points.Where(IsCorner).Select(corner => new Coordinate(grid.XOf(corner.X), grid.YOf(-corner.Y)))];
        return new LinearRing([.. corners, corners[0].Copy()]);
    }
}
