using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Trees.Automatic;

/// <summary>A tree that is to get cells. Its height is in metres, and its expected radius in cells.</summary>
internal readonly record struct CrownSeed(Cell Apex, Cell Centre, float Height, float Radius);

/// <summary>
/// Shares out the cells of a canopy among trees. Each tree bids for the cells around it, and the lowest cost wins: the
/// distance in crown radii, plus a penalty for a cell that lies beyond a valley or above the tree's top.
/// </summary>
internal sealed class CrownClaims : IDisposable
{
    /// <summary>No cell is more than this many rows and columns from the apex of its tree.</summary>
    public const int Reach = FurthestBid + AutomaticTops.FurthestApex + 1;

    private const int FurthestBid = 18;

    /// <summary>A crown ends where the canopy falls below this share of the tree's height.</summary>
    private const float LowestShare = 0.5f;

    /// <summary>A crown ends at this many expected radii, and its fringe at the next.</summary>
    private const float CrownRadii = 1.2f;
    private const float FringeRadii = 1.6f;

    /// <summary>A climb of this many metres costs as much as half a radius.</summary>
    private const float UsualClimb = 3;

    /// <summary>A tree that could have a cell in its crown goes before one that could have it in its fringe.</summary>
    private const float FringeCost = 0.5f;

    private static readonly Spoke[] Spokes = Spoke.Within(FurthestBid);

    private readonly Sheet surface;
    private readonly CellWindow window;
    private readonly float lowestHeight;
    private readonly PooledArray<Claim> claims;

    /// <summary>For each spoke of the bidding tree, the lowest height on the straight way from the centre.</summary>
    private readonly float[] lowestOnWay = new float[Spokes.Length];

    /// <param name="surface">Heights in metres over the window, negative beyond the survey.</param>
    public CrownClaims(Sheet surface, CellWindow window, float lowestHeight)
    {
        (this.surface, this.window, this.lowestHeight) = (surface, window, lowestHeight);
        claims = new PooledArray<Claim>(window.CellCount);
        claims.Span.Fill(new Claim(float.PositiveInfinity, -1, Part.None));
    }

    private enum Part
    {
        None,
        Fringe,

        /// <summary>The cell is high and near enough for the crown, but not yet known to be joined to it.</summary>
        Fitting,
        Crown,
    }

    /// <summary>Of equal bids, that of the earlier tree wins.</summary>
    /// <param name="wanted">Only these cells are settled, by the trees that reach them and by their rivals.</param>
    public void Settle(CrownSeed[] trees, CellWindow wanted)
    {
        CellWindow[] reached = Array.ConvertAll(trees, CellsReachedBy);
        int[] Reaching(CellWindow cells) =>
            [.. Enumerable.Range(0, trees.Length).Where(tree => !reached[tree].Intersect(cells).IsEmpty)];
        int[] owners = Reaching(wanted);
        foreach (int tree in Reaching(owners.Aggregate(wanted, (all, owner) => all.Union(reached[owner]))))
        {
            BidAroundApex(trees[tree].Apex, tree);
            Bid(trees[tree], tree);
        }

        var open = new Stack<int>();
        foreach (int tree in owners)
        {
            JoinCrown(window.IndexOf(trees[tree].Apex.Column, trees[tree].Apex.Row), tree, open);
        }
    }

    /// <summary>Writes the id of each cell's tree into a raster that lies within the window.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Label(Raster labels, double[] ids, bool includesFringe)
    {
        Part least = includesFringe ? Part.Fringe : Part.Crown;
        for (long row = labels.Window.Row; row < labels.Window.EndRow; row++)
        {
            Span<double> cells = labels.RowOf(labels.Window, row);
            ReadOnlySpan<Claim> won = claims.Span[window.IndexOf(labels.Window.Column, row)..];
            for (int column = 0; column < cells.Length; column++)
            {
                cells[column] = won[column].Part >= least ? ids[won[column].Tree] : double.NaN;
            }
        }
    }

    public void Dispose() => claims.Dispose();

    private static float FringeEndOf(CrownSeed seed) => FringeRadii * seed.Radius + 2;

    private static CellWindow CellsReachedBy(CrownSeed seed) =>
        new CellWindow(seed.Centre.Column, seed.Centre.Row, 1, 1)
            .Expand(Math.Min(FurthestBid, (int)FringeEndOf(seed)))
            .Union(new CellWindow(seed.Apex.Column - 1, seed.Apex.Row - 1, 3, 3));

    /// <summary>These cells make sure that every tree has a crown, with its apex inside.</summary>
    private void BidAroundApex(Cell apex, int tree)
    {
        foreach (Spoke spoke in Spokes.AsSpan(0, 9))
        {
            ref Claim claim = ref claims[window.IndexOf(apex.Column + spoke.East, apex.Row + spoke.South)];
            claim = spoke.Length - 2 < claim.Cost ? new Claim(spoke.Length - 2, tree, Part.Fitting) : claim;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Bid(CrownSeed seed, int tree)
    {
        Span<float> valleys = lowestOnWay;
        valleys[0] = seed.Height;
        ReadOnlySpan<float> heights = surface.Cells;
        Span<Claim> all = claims.Span;
        (float crownEnd, float fringeEnd) = (CrownRadii * seed.Radius + 0.6f, FringeEndOf(seed));
        (float lowest, float perCell) = (Math.Max(lowestHeight, LowestShare * seed.Height), 1 / seed.Radius);
        (long column, long row) = seed.Centre;
        bool isClear = window.Contains(new CellWindow(column, row, 1, 1).Expand(FurthestBid));
        (int centre, int width, Spoke[] spokes) = (window.IndexOf(column, row), surface.Width, Spokes);
        for (int next = 0; next < spokes.Length && spokes[next].Length <= fringeEnd; next++)
        {
            ref readonly Spoke spoke = ref spokes[next];
            int index = centre + spoke.South * width + spoke.East;
            float height = isClear || window.Contains(column + spoke.East, row + spoke.South) ? heights[index] : -1;
            float valley = valleys[next] = float.MinNative(valleys[spoke.Inner], height);
            if (valley >= 0)
            {
                (float climb, float excess) = (height - valley, float.MaxNative(0, height - seed.Height));
                int fits = height >= lowest & spoke.Length <= crownEnd ? 1 : 0;
                float cost = spoke.Length * perCell + climb / (climb + UsualClimb) + excess / (excess + UsualClimb)
                    + (1 - fits) * FringeCost;
                if (cost < all[index].Cost)
                {
                    all[index] = new Claim(cost, tree, Part.Fringe + fits);
                }
            }
        }
    }

    /// <summary>A crown is in one piece: the fitting cells that are joined to the apex by their sides.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void JoinCrown(int apex, int tree, Stack<int> open)
    {
        Span<Claim> all = claims.Span;
        ReadOnlySpan<int> sides = [-1, 1, -surface.Width, surface.Width];
        all[apex] = all[apex] with { Part = Part.Crown };
        open.Push(apex);
        while (open.TryPop(out int index))
        {
            foreach (int side in sides)
            {
                int other = index + side;
                if ((uint)other < all.Length && all[other].Tree == tree && all[other].Part == Part.Fitting)
                {
                    all[other] = all[other] with { Part = Part.Crown };
                    open.Push(other);
                }
            }
        }
    }

    private readonly record struct Claim(float Cost, int Tree, Part Part);

    /// <summary>The way from a centre to a cell around it.</summary>
    /// <param name="Inner">The place among all spokes of the one that is a step shorter in the same direction.</param>
    private readonly record struct Spoke(int East, int South, float Length, int Inner)
    {
        /// <summary>Returns them by rising length.</summary>
        public static Spoke[] Within(int radius)
        {
            int side = 2 * radius + 1;
            (int East, int South)[] ends = [.. Enumerable.Range(0, side * side)
                .Select(index => (East: index % side - radius, South: index / side - radius))
                .Where(end => end.East * end.East + end.South * end.South <= radius * radius)
                .OrderBy(end => end.East * end.East + end.South * end.South)];
            var places = ends.Index().ToDictionary(end => end.Item, end => end.Index);
            return [.. ends.Select(end =>
            {
                double share = 1 - 1.0 / Math.Max(1, Math.Max(Math.Abs(end.East), Math.Abs(end.South)));
                int inner = places[((int)Math.Round(end.East * share), (int)Math.Round(end.South * share))];
                return new Spoke(end.East, end.South, MathF.Sqrt(end.East * end.East + end.South * end.South), inner);
            })];
        }
    }
}
