using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using NetTopologySuite.Geometries;
using NetTopologySuite.Simplify;

namespace LidarGisBridge.Algorithms.Stands.Delineation;

/// <summary>
/// The lines between regions of cells. Each runs from one junction to the next and is smoothed once for both its sides,
/// so that neighbours share it exactly. The rim of the data keeps its cells, and a boundary takes the place of the
/// edges along it.
/// </summary>
/// <remarks>A corner is named as the cell to its south-east is.</remarks>
internal sealed class Borders(CellLabels labels, Boundaries boundaries)
{
    private const int SmoothingRounds = 3;
    private const double ToleranceInCells = 0.03;

    private static readonly (int East, int South)[] Steps = [(1, 0), (0, 1), (-1, 0), (0, -1)];

    private readonly HashSet<(Cell, Cell)> traced = [];

    private enum Edge
    {
        None,
        Inner,
        Rim,
        OnBoundary,
    }

    public IEnumerable<LineString> Trace()
    {
        IEnumerable<Cell> corners = labels.Labelled.SelectMany(cell => (Cell[])
            [cell, new(cell.Column + 1, cell.Row), new(cell.Column, cell.Row + 1), new(cell.Column + 1, cell.Row + 1)]);
        Cell[] onEdges = [.. corners.Where(corner => Around(corner).Any(next => IsDrawn(corner, next))).Distinct()];
        Cell[] junctions = Array.FindAll(onEdges, IsJunction);

        // The edges that are left after the junctions' own form closed rings.
        foreach (Cell start in junctions.Concat(onEdges))
        {
            foreach (Cell next in Around(start).Where(next => IsDrawn(start, next) && !traced.Contains((start, next))))
            {
                yield return Draw(Follow(start, next));
            }
        }

        foreach (Cell junction in junctions.Where(IsOnBoundary))
        {
            yield return boundaries.LinkFrom(PlaceOf(junction.Column, junction.Row));
        }
    }

    private static IEnumerable<Cell> Around(Cell corner) =>
        Steps.Select(step => new Cell(corner.Column + step.East, corner.Row + step.South));

    private static Point2[] Smooth(Point2[] line) => [.. line.Select((point, index) =>
        index == 0 || index == line.Length - 1
            ? point
            : new Point2(
                (line[index - 1].X + 2 * point.X + line[index + 1].X) / 4,
                (line[index - 1].Y + 2 * point.Y + line[index + 1].Y) / 4))];

    private Edge EdgeTo(Cell corner, Cell next)
    {
        var first = new Cell(Math.Min(corner.Column, next.Column), Math.Min(corner.Row, next.Row));
        Cell second = corner.Row == next.Row ? new(first.Column, first.Row - 1) : new(first.Column - 1, first.Row);
        (int one, int other) = (labels[first], labels[second]);
        return one == other ? Edge.None
            : one == CellLabels.None || other == CellLabels.None ? Edge.Rim
            : boundaries.Separate(labels.Grid, second, first) ? Edge.OnBoundary
            : Edge.Inner;
    }

    private bool IsDrawn(Cell corner, Cell next) => EdgeTo(corner, next) is Edge.Inner or Edge.Rim;

    private bool IsOnBoundary(Cell corner) => Around(corner).Any(next => EdgeTo(corner, next) == Edge.OnBoundary);

    private bool IsJunction(Cell corner) =>
        Around(corner).Select(next => EdgeTo(corner, next)).Where(edge => edge != Edge.None).ToArray()
            is not [var first, var second] || first != second;

    private List<Cell> Follow(Cell start, Cell next)
    {
        List<Cell> path = [start, next];
        while (path[^1] != start && !IsJunction(path[^1]))
        {
            path.Add(Around(path[^1]).First(corner => corner != path[^2] && IsDrawn(path[^1], corner)));
        }

        foreach ((Cell from, Cell to) in path.Zip(path.Skip(1)))
        {
            traced.UnionWith([(from, to), (to, from)]);
        }

        return path;
    }

    private LineString Draw(List<Cell> path)
    {
        Point2[] line = [.. path.Select(corner => PlaceOf(corner.Column, corner.Row))];
        if (EdgeTo(path[0], path[1]) == Edge.Inner)
        {
            // Half steps let the smoothing round a corner without pulling it far in.
            line = [.. path.Zip(path.Skip(1))
                .SelectMany(edge => (Point2[])
                [
                    PlaceOf(edge.First.Column, edge.First.Row),
                    PlaceOf((edge.First.Column + edge.Second.Column) / 2.0, (edge.First.Row + edge.Second.Row) / 2.0),
                ])
                .Append(line[^1])];
            line = Enumerable.Range(0, 2 * SmoothingRounds).Aggregate(line, (rough, _) => Smooth(rough));
        }

        Coordinate[] corners = [.. line.Select(point => new Coordinate(point.X, point.Y))];
        return new LineString(DouglasPeuckerLineSimplifier.Simplify(corners, ToleranceInCells * labels.Grid.CellSize));
    }

    private Point2 PlaceOf(double column, double row) => new(labels.Grid.XOf(column), labels.Grid.YOf(row));
}
