using System.Runtime.CompilerServices;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <param name="LowestHeight">A crown's cell must be higher than this,</param>
/// <param name="ShareOfTop">than this share of its top's cell,</param>
/// <param name="ShareOfMean">and than this share of its mean height.</param>
/// <param name="Extent">A cell's row and column differ from the top's by less than this.</param>
internal sealed record GrowthRules(double LowestHeight, double ShareOfTop, double ShareOfMean, int Extent);

/// <summary>
/// Grows all crowns together from their tops, a ring of cells in each round (Dalponte and Coomes 2016).
/// </summary>
internal sealed class RegionGrowing : RasterStage
{
    private readonly RasterStage canopy;
    private readonly FeatureStage tops;
    private readonly TreeIds ids;
    private readonly GrowthRules rules;

    private RegionGrowing(RasterStage canopy, FeatureStage tops, TreeIds ids, GrowthRules rules)
        : base(canopy.Layout, "treeID")
    {
        (this.canopy, this.tops, this.ids, this.rules) = (canopy, tops, ids, rules);
        Reads(canopy, Buffer * Grid.CellSize);
        Reads(tops, Buffer * Grid.CellSize);
    }

    public override CellType Type => ids.CellType;

    /// <summary>In cells: a cell's crown, the crowns that compete with that one, and their tops.</summary>
    private int Buffer => 3 * rules.Extent + 1;

    public static Segmentation Segment(RasterStage canopy, FeatureStage tops, TreeIds ids, GrowthRules rules) =>
        new(new RegionGrowing(canopy, tops, ids, rules), canopy, tops, ids, _ => rules.Extent)
        {
            UsualRadius = rules.Extent,
        };

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        CellWindow padded = window.Expand(Buffer);
        using var owners = new PooledArray<int>(padded.CellCount);
        using var isWaiting = new PooledArray<bool>(padded.CellCount);
        owners.Span.Clear();
        isWaiting.Span.Clear();
        var growth = new Growth(chunk.Read(canopy, padded), rules, owners.Span, isWaiting.Span);
        foreach (Feature top in chunk.Read(tops, Grid.BoxOf(padded)))
        {
            growth.Plant(new Cell(Grid.ColumnOf(top.Anchor.X), Grid.RowOf(top.Anchor.Y)), ids.Field.Of(top));
        }

        growth.Run(chunk.Cancellation);
        return growth.Labels(window);
    }

    private struct Crown
    {
        public double Id;
        public int Column;
        public int Row;
        public double TopHeight;
        public double Sum;
        public int Count;
    }

    private ref struct Growth(Raster canopy, GrowthRules rules, Span<int> owners, Span<bool> isWaiting)
    {
        private const int Unlabelled = 0;
        private const double HighestShareOfTop = 1.05;

        /// <summary>Each cell's crown, counted from 1.</summary>
        private readonly Span<int> owners = owners;
        private readonly Span<bool> isWaiting = isWaiting;
        private readonly List<Crown> planted = [default];
        private readonly CellWindow inner = canopy.Window.Expand(-1);

        /// <summary>Of several crowns that may take a cell, that to its east wins, then north, south, west.</summary>
        private readonly int[] sides = [1, -canopy.Width, canopy.Width, -1];
        private Crown[] crowns = [];
        private List<int> waiting = [];
        private List<int> trying = [];

        /// <summary>Of several tops in a cell the last wins. The outermost cells only frame the others.</summary>
        public readonly void Plant(Cell cell, double id)
        {
            double height = canopy.At(cell.Column, cell.Row);
            if (inner.Contains(cell.Column, cell.Row) && !double.IsNaN(height))
            {
                int index = canopy.Window.IndexOf(cell.Column, cell.Row);
                owners[index] = planted.Count;
                (int row, int column) = Math.DivRem(index, canopy.Width);
                planted.Add(
                    new Crown { Id = id, Column = column, Row = row, TopHeight = height, Sum = height, Count = 1 });
                Wake(index);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run(CancellationToken cancellation)
        {
            crowns = [.. planted];
            ReadOnlySpan<double> heights = canopy.Cells;
            var claims = new List<(int Cell, int Crown)>();
            do
            {
                cancellation.ThrowIfCancellationRequested();
                claims.Clear();
                Claim(heights, claims);
                foreach ((int cell, int crown) in claims)
                {
                    owners[cell] = crown;
                    crowns[crown].Sum += heights[cell];
                    crowns[crown].Count++;
                    Wake(cell);
                }
            }
            while (claims.Count > 0);
        }

        public readonly Raster Labels(CellWindow window)
        {
            var labels = new Raster(window);
            for (long row = window.Row; row < window.EndRow; row++)
            {
                ReadOnlySpan<int> ofRow = owners[canopy.Window.IndexOf(window.Column, row)..];
                Span<double> cells = labels.RowOf(window, row);
                for (int index = 0; index < cells.Length; index++)
                {
                    cells[index] = ofRow[index] == Unlabelled ? double.NaN : crowns[ofRow[index]].Id;
                }
            }

            return labels;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private readonly void Wake(int labelled)
        {
            foreach (int side in sides)
            {
                int cell = labelled + side;
                if (owners[cell] == Unlabelled && !isWaiting[cell])
                {
                    isWaiting[cell] = true;
                    waiting.Add(cell);
                }
            }
        }

        /// <summary>
        /// Only a crown's mean height changes, so a cell refused for another reason need not be tried again.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Claim(ReadOnlySpan<double> heights, List<(int, int)> claims)
        {
            (trying, waiting) = (waiting, trying);
            waiting.Clear();
            foreach (int cell in trying)
            {
                (int row, int column) = Math.DivRem(cell, canopy.Width);
                bool isOpen = owners[cell] == Unlabelled && heights[cell] > rules.LowestHeight
                    && inner.Contains(canopy.Window.Column + column, canopy.Window.Row + row);
                (int winner, bool mayYetJoin) = isOpen
                    ? FindCrown(cell, column, row, heights[cell])
                    : (Unlabelled, false);
                isWaiting[cell] = winner != Unlabelled || mayYetJoin;
                if (winner != Unlabelled)
                {
                    claims.Add((cell, winner));
                }
                else if (mayYetJoin)
                {
                    waiting.Add(cell);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private readonly (int Winner, bool MayYetJoin) FindCrown(int cell, int column, int row, double height)
        {
            bool mayYetJoin = false;
            foreach (int side in sides)
            {
                int owner = owners[cell + side];
                ref Crown crown = ref crowns[owner];
                if (owner != Unlabelled
                    && height > rules.ShareOfTop * crown.TopHeight
                    && height <= HighestShareOfTop * crown.TopHeight
                    && Math.Max(Math.Abs(column - crown.Column), Math.Abs(row - crown.Row)) < rules.Extent)
                {
                    if (height > rules.ShareOfMean * (crown.Sum / crown.Count))
                    {
                        return (owner, false);
                    }

                    mayYetJoin = true;
                }
            }

            return (Unlabelled, mayYetJoin);
        }
    }
}
