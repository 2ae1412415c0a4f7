using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Components;

/// <summary>
/// The connected cells of a raster. Its first band has whole numbers as labels: neighbours with the same label are
/// joined, and empty cells belong to nothing. Its other bands are measured.
/// </summary>
internal sealed class ConnectedCells : ConnectedComponents
{
    private readonly RasterStage labels;

    public ConnectedCells(RasterStage labels, Connectivity connectivity)
        : base(labels.Grid, connectivity, labels.Bands.Count - 1)
    {
        this.labels = labels;
        Reads(new StageInput(labels, 0, ColumnSet.None) { IsOwnedCellsOnly = true });
    }

    public RasterGrid Layout => labels.Layout;

    protected override (CellRun[] Runs, Action<int, Measure[]> Measure) FindRuns(Chunk chunk, CellWindow window)
    {
        Raster cells = chunk.Read(labels, window);
        var found = new List<CellRun>();
        for (long row = window.Row; row < window.EndRow; row++)
        {
            AddRuns(cells.RowOf(window, row), window.Column, row, found);
        }

        CellRun[] runs = [.. found.Order()];
        return (runs, (run, measures) => Measure(cells, runs[run], measures));
    }

    /// <summary>Each label gets a layer that touches no other, so that different labels are never joined.</summary>
    private static void AddRuns(ReadOnlySpan<double> labels, long firstColumn, long row, List<CellRun> runs)
    {
        for (int start = 0, end; start < labels.Length; start = end)
        {
            end = start + 1;
            while (end < labels.Length && labels[end] == labels[start])
            {
                end++;
            }

            if (!double.IsNaN(labels[start]))
            {
                runs.Add(new CellRun(2 * (long)labels[start], row, firstColumn + start, end - start));
            }
        }
    }

    private static void Measure(Raster cells, CellRun run, Measure[] measures)
    {
        for (int index = 0; index < measures.Length; index++)
        {
            foreach (double value in cells.RowOf(run.Cells, run.Row, index + 1))
            {
                measures[index] = measures[index].With(value);
            }
        }
    }
}
