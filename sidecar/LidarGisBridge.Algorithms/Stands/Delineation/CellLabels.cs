using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Stands.Delineation;

/// <summary>
/// The region of each cell. Regions are found block by block, each with a margin, so that the merging takes bounded
/// memory. A region that touches the block is kept whole, and the rest of the margin is left to later blocks.
/// </summary>
internal sealed class CellLabels
{
    public const int None = 0;

    private const int BlockSize = 256;

    private readonly Dictionary<(long Column, long Row), int[]> blocks = [];
    private readonly StandCells cells;
    private readonly Boundaries boundaries;
    private int lastLabel;

    /// <param name="leastArea">In square units of the data, as is <paramref name="typicalArea"/>.</param>
    public CellLabels(StandCells cells, Boundaries boundaries, double leastArea, double typicalArea, Step step)
    {
        (this.cells, this.boundaries) = (cells, boundaries);
        double cellArea = Math.Pow(cells.Grid.CellSize, 2);
        int margin = (int)Math.Clamp(4 * Math.Sqrt(typicalArea / cellArea), 16, BlockSize);
        bool IsFree(Cell cell) => this[cell] == None && step.Area.Intersects(
            cells.Grid.BoxOf(new CellWindow(cell.Column, cell.Row, 1, 1)).Expand(-Grid.Tolerance));
        foreach (CellWindow block in cells.Extent.Split(BlockSize, BlockSize).Where(cells.HasValuesIn))
        {
            // Two regions that are a little too small make one that is a half too large, so sizes scatter around it.
            var merging = new RegionMerging(leastArea / cellArea, 1.5 * typicalArea / cellArea);
            CellWindow window = block.Expand(margin).Intersect(cells.Extent);
            int[] numbers = Fill(merging, window, cells.Read(window, IsFree));
            Keep(block, window, numbers, merging.Merge(step.Runtime.Cancellation));
        }
    }

    public Grid Grid => cells.Grid;

    /// <summary>The cells that have a region, block by block.</summary>
    public IEnumerable<Cell> Labelled => blocks.Keys.Order()
        .Select(key => new CellWindow(key.Column * BlockSize, key.Row * BlockSize, BlockSize, BlockSize))
        .SelectMany(block => Enumerable.Range(0, block.CellCount).Select(block.CellAt))
        .Where(cell => this[cell] != None);

    public int this[Cell cell] => cells.Extent.Contains(cell.Column, cell.Row)
        && blocks.TryGetValue((cell.Column / BlockSize, cell.Row / BlockSize), out int[]? labels)
            ? labels[cell.Row % BlockSize * BlockSize + cell.Column % BlockSize]
            : None;

    /// <summary>Returns the number of each cell in the merging, or -1.</summary>
    private int[] Fill(RegionMerging merging, CellWindow window, double[]?[] values)
    {
        int[] numbers = Array.ConvertAll(values, cell => cell is null ? -1 : merging.Add(cell));
        foreach (int index in Enumerable.Range(0, numbers.Length).Where(index => numbers[index] >= 0))
        {
            Cell cell = window.CellAt(index);
            foreach (Cell next in (Cell[])[new(cell.Column + 1, cell.Row), new(cell.Column, cell.Row + 1)])
            {
                if (window.Contains(next.Column, next.Row)
                    && numbers[window.IndexOf(next.Column, next.Row)] is >= 0 and var other)
                {
                    merging.Connect(numbers[index], other, boundaries.Separate(Grid, cell, next));
                }
            }
        }

        return numbers;
    }

    private void Keep(CellWindow block, CellWindow window, int[] numbers, int[] regions)
    {
        (Cell Cell, int Region)[] members = [.. Enumerable.Range(0, numbers.Length)
            .Where(index => numbers[index] >= 0)
            .Select(index => (window.CellAt(index), regions[numbers[index]]))];
        Dictionary<int, int> labels = members.Where(member => block.Contains(member.Cell.Column, member.Cell.Row))
            .Select(member => member.Region).Distinct().ToDictionary(region => region, _ => ++lastLabel);
        foreach ((Cell cell, int region) in members.Where(member => labels.ContainsKey(member.Region)))
        {
            (long, long) key = (cell.Column / BlockSize, cell.Row / BlockSize);
            int[] stored = blocks.GetValueOrDefault(key) ?? (blocks[key] = new int[BlockSize * BlockSize]);
            stored[cell.Row % BlockSize * BlockSize + cell.Column % BlockSize] = labels[region];
        }
    }
}
