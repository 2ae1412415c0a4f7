using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Expressions.Groups;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Groups;

/// <summary>
/// The metrics of the cells of a pattern. Cells are done chunk by chunk, or on disk if they would not fit.
/// </summary>
internal sealed class CellMetrics : Stage
{
    /// <summary>A chunk holds some nine cells at the least.</summary>
    private const int MostPointsInCell = 200_000;

    private readonly PointStage points;
    private readonly CellGrouping cells;
    private readonly GroupFormula formula;
    private readonly GroupedPoints? spilled;
    private (SortKey Key, double[] Values)[] largeCells = [];

    public CellMetrics(Step step, PointStage points, CellGrouping cells, GroupFormula formula)
    {
        (this.points, this.cells, this.formula) = (points, cells, formula);
        if (Math.Min(Math.Pow(2 * cells.Reach / points.Spacing, 2), points.Survey.Header.PointCount) > MostPointsInCell)
        {
            Awaits(spilled = new GroupedPoints(step.Store(points), cells, formula.Attributes, cells.Reach));
            return;
        }

        Reads(points, Reach, formula.Columns | cells.Columns);
        if (cells.Extremes is { } extremes)
        {
            Uses(extremes);
        }
    }

    public delegate void Receiver(SortKey cell, ReadOnlySpan<double> values);

    public IReadOnlyList<string> Names => formula.Names;

    public override double Overhang => Reach;

    public override int BytesPerPoint => spilled is null ? 12 + sizeof(double) * formula.Attributes.Length : 0;

    private double Reach => cells.Reach + points.Lattice.X.Scale;

    public override void Prepare(Job job) =>
        largeCells = [.. spilled?.Describe((_, group) => formula.Evaluate(group)) ?? []];

    /// <summary>Reports the cells with points whose centre lies in the region.</summary>
    public void Evaluate(Chunk chunk, Box region, Receiver receive)
    {
        bool IsWanted(SortKey cell) => cells.CenterOf(cell) is var center && region.Contains(center.X, center.Y);
        if (spilled is not null)
        {
            Array.ForEach(
                Array.FindAll(largeCells, cell => IsWanted(cell.Key)), cell => receive(cell.Key, cell.Values));
            return;
        }

        PointSet read = chunk.Read(points, region.Expand(Reach));
        using var members = new Membership(read.Count);
        using var table = new PointTable(read, formula.Attributes);
        cells.Assign(read, members);
        double[] values = new double[formula.Names.Length];
        int first = 0;
        foreach ((SortKey cell, int count) in members.Finish())
        {
            if (IsWanted(cell))
            {
                members.Positions.Slice(first, count).CopyTo(table.Choose(count));
                formula.Evaluate(table, values);
                receive(cell, values);
            }

            first += count;
        }
    }
}
