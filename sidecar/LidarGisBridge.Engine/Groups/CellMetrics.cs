using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Groups;

/// <summary>
/// The metrics of the cells of a pattern. Cells are done chunk by chunk, or on disk if they would not fit.
/// </summary>
internal sealed class CellMetrics : Stage
{
    /// <summary>Fuller cells are grouped on disk, because a chunk must hold at least nine cells.</summary>
    private const int MostPointsInCell = 200_000;

    private readonly PointStage points;
    private readonly CellGrouping cells;
    private readonly GroupFormula formula;
    private readonly GroupedPoints? onDisk;
    private (SortKey Key, double[] Values)[] largeCells = [];

    /// <param name="store">Gives a cloud in a form that streams, as <c>Step.Store</c> does.</param>
    public CellMetrics(PointStage points, CellGrouping cells, GroupFormula formula, Func<PointStage, PointStage> store)
    {
        (this.points, this.cells, this.formula) = (points, cells, formula);
        if (Math.Min(Math.Pow(2 * cells.Reach / points.Spacing, 2), points.Survey.Header.PointCount) > MostPointsInCell)
        {
            Awaits(onDisk = new GroupedPoints(store(points), cells, formula.Attributes, cells.Reach));
            return;
        }

        Reads(points, Reach, formula.Columns | cells.Columns);
        if (cells.Used is { } collector)
        {
            Uses(collector);
        }
    }

    public delegate void Receiver(SortKey cell, ReadOnlySpan<double> values);

    public IReadOnlyList<string> Names => formula.Names;

    public override Needs Needs => base.Needs with
    {
        Overhang = Reach,
        BytesPerPoint = onDisk is null ? 12 + sizeof(double) * formula.Attributes.Length : 0,
    };

    private double Reach => cells.Reach + points.Lattice.X.Scale;

    public override void Prepare(IStageContext context) =>
        largeCells = [.. onDisk?.Describe((_, group) => formula.Evaluate(group)) ?? []];

    /// <summary>Reports the cells with points whose centre lies in the region.</summary>
    public void Evaluate(Chunk chunk, Box region, Receiver receive)
    {
        bool IsWanted(SortKey cell) => cells.CenterOf(cell) is var center && region.Contains(center.X, center.Y);
        if (onDisk is not null)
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
