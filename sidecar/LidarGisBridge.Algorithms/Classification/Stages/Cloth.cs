using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Classification.Stages;

/// <param name="Rest">The cloth has settled when no free node moves further than this in a step.</param>
internal sealed record ClothPhysics(int Rigidness, double TimeStep, int MostSteps, double Rest);

/// <summary>
/// A grid of nodes that fall, pull on each other, and stick where they meet their floor (Zhang et al. 2016).
/// </summary>
/// <remarks>The links of one direction along a row share no node, so they act together, a vector at a time.</remarks>
internal sealed class Cloth : IDisposable
{
    private const float Damping = 0.99f;
    private const int SmallestPatch = 51;
    private const float SteepestStep = 0.3f;

    /// <summary>A node's links to other rows: one and two nodes away in six directions.</summary>
    private static readonly (int East, int North)[] Links =
    [
        (-1, -1), (0, -1), (1, -1), (-1, 1), (0, 1), (1, 1), (-2, -2), (0, -2), (2, -2), (-2, 2), (0, 2), (2, 2),
    ];

    private readonly Sheet floor;
    private readonly Sheet earlier;

    /// <summary>1 for a free node, 0 for a pinned one.</summary>
    private readonly Sheet free;

    private readonly ClothPhysics physics;
    private readonly float eachShare;
    private readonly float loneShare;

    /// <summary>
    /// For links along a row, of lengths 1 and 2: two sets of columns each, whose links share no node.
    /// </summary>
    private readonly (int Length, float[] Mask)[] rowLinks;

    private readonly float[] everyColumn;
    private readonly float[] pulls;

    public Cloth(Sheet floor, float start, ClothPhysics physics)
    {
        (this.floor, this.physics) = (floor, physics);
        Heights = new Sheet(floor.Width, floor.Height, start);
        earlier = Heights.Copy();
        free = new Sheet(floor.Width, floor.Height, 1);
        eachShare = (float)(1 - Math.Pow(0.4, physics.Rigidness)) / 2;
        loneShare = (float)(1 - Math.Pow(0.7, physics.Rigidness));
        pulls = new float[floor.Width];
        everyColumn = [.. pulls.Select(_ => 1f)];
        rowLinks = [.. Enumerable.Range(0, 4).Select(kind => (1 + kind / 2, Enumerable.Range(0, floor.Width)
            .Select(column => column / (1 + kind / 2) % 2 == kind % 2 ? 1f : 0).ToArray()))];
    }

    public Sheet Heights { get; }

    public void Settle(CancellationToken cancellation)
    {
        float top = floor.Cells.ToArray().Max();
        (float height, float speed, int step) = (Heights.Cells[0], 0, 0);
        float gravity = (float)(0.2 * Math.Pow(physics.TimeStep, 4));

        // Until it first lands the cloth is level, and falls as one node would.
        for (; step < physics.MostSteps && height - Damping * speed - gravity > top; step++)
        {
            speed = Damping * speed + gravity;
            height -= speed;
        }

        Heights.Cells.Fill(height);
        earlier.Cells.Fill(height + speed);
        for (float moved = float.MaxValue; step < physics.MostSteps && moved >= physics.Rest; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            Fall(gravity);
            Pull();
            moved = Land();
        }
    }

    /// <summary>
    /// In large patches of free nodes, pins those whose floor goes on without a step from a pinned one's.
    /// </summary>
    public void PinToSlopes()
    {
        bool[] isSeen = new bool[free.Cells.Length];
        for (int node = 0; node < isSeen.Length; node++)
        {
            if (!isSeen[node] && free.Cells[node] > 0 && PatchFrom(node, isSeen) is { Count: >= SmallestPatch } patch)
            {
                Pin(new Queue<int>(patch));
            }
        }
    }

    public void Dispose()
    {
        Heights.Dispose();
        earlier.Dispose();
        free.Dispose();
    }

    private IEnumerable<int> Around(int node)
    {
        (int row, int column) = Math.DivRem(node, floor.Width);
        int[] sides = [column > 0 ? node - 1 : -1, column < floor.Width - 1 ? node + 1 : -1, node
            - floor.Width, row < floor.Height - 1 ? node + floor.Width : -1];
        return sides.Where(side => side >= 0);
    }

    private List<int> PatchFrom(int start, bool[] isSeen)
    {
        List<int> patch = [start];
        isSeen[start] = true;
        for (int next = 0; next < patch.Count; next++)
        {
            foreach (int side in Around(patch[next]).Where(side => !isSeen[side] && free.Cells[side] > 0))
            {
                isSeen[side] = true;
                patch.Add(side);
            }
        }

        return patch;
    }

    private void Pin(Queue<int> waiting)
    {
        while (waiting.TryDequeue(out int node))
        {
            if (free.Cells[node] > 0 && Around(node)
                .Any(side => free.Cells[side] == 0 && Math.Abs(floor.Cells[side] - floor.Cells[node]) < SteepestStep))
            {
                (Heights.Cells[node], free.Cells[node]) = (floor.Cells[node], 0);
                Around(node).ToList().ForEach(waiting.Enqueue);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fall(float gravity)
    {
        Span<float> now = Heights.Cells;
        Span<float> before = earlier.Cells;
        ReadOnlySpan<float> isFree = free.Cells;
        for (int node = 0; node < now.Length; node++)
        {
            (now[node], before[node]) =
                (now[node] + isFree[node] * (Damping * (now[node] - before[node]) - gravity), now[node]);
        }
    }

    /// <summary>Pins the nodes that are below their floor, and returns how far the others have moved at most.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Land()
    {
        Span<float> now = Heights.Cells;
        Span<float> isFree = free.Cells;
        ReadOnlySpan<float> before = earlier.Cells;
        ReadOnlySpan<float> floors = floor.Cells;
        float moved = 0;
        for (int node = 0; node < now.Length; node++)
        {
            moved = float.MaxNative(moved, isFree[node] * Math.Abs(now[node] - before[node]));
            if (now[node] < floors[node])
            {
                (now[node], isFree[node]) = (floors[node], 0);
            }
        }

        return moved;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pull()
    {
        int width = floor.Width;
        for (int row = 0; row < floor.Height; row++)
        {
            // A link acts once from each of its ends.
            for (int turn = 0; turn < 2 * rowLinks.Length; turn++)
            {
                (int length, float[] mask) = rowLinks[turn % rowLinks.Length];
                Pull(row * width, row * width + length, mask.AsSpan(0, width - length));
            }

            foreach ((int east, int north) in Links)
            {
                if ((uint)(row + north) < (uint)floor.Height)
                {
                    int first = row * width + Math.Max(0, -east);
                    Pull(first, first + north * width + east, everyColumn.AsSpan(0, width - Math.Abs(east)));
                }
            }
        }
    }

    /// <summary>The links between two runs of nodes, as far as the mask has them. The runs may overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pull(int first, int other, ReadOnlySpan<float> mask)
    {
        Span<float> differences = pulls.AsSpan(0, mask.Length);
        Span<float> own = Heights.Cells.Slice(first, mask.Length);
        Span<float> others = Heights.Cells.Slice(other, mask.Length);
        Span<Vector<float>> wide = Wide(differences);
        ReadOnlySpan<Vector<float>> from = Wide(own);
        ReadOnlySpan<Vector<float>> to = Wide(others);
        ReadOnlySpan<Vector<float>> chosen = MemoryMarshal.Cast<float, Vector<float>>(mask);
        for (int index = 0; index < wide.Length; index++)
        {
            wide[index] = chosen[index] * (to[index] - from[index]);
        }

        for (int index = wide.Length * Vector<float>.Count; index < mask.Length; index++)
        {
            differences[index] = mask[index] * (others[index] - own[index]);
        }

        Move(own, first, other, 1);
        Move(others, other, first, -1);
    }

    /// <summary>
    /// A free node moves by a share of its link's difference, which depends on whether the other end is free.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Move(Span<float> nodes, int first, int other, float sign)
    {
        (float alone, float together) = (sign * loneShare, sign * (eachShare - loneShare));
        Span<float> isFree = free.Cells.Slice(first, nodes.Length);
        Span<float> otherIsFree = free.Cells.Slice(other, nodes.Length);
        Span<Vector<float>> wide = Wide(nodes);
        ReadOnlySpan<Vector<float>> ownEnds = Wide(isFree);
        ReadOnlySpan<Vector<float>> otherEnds = Wide(otherIsFree);
        ReadOnlySpan<Vector<float>> differences = Wide(pulls);
        for (int index = 0; index < wide.Length; index++)
        {
            wide[index] += ownEnds[index] * (new Vector<float>(alone) + otherEnds[index] * together)
                * differences[index];
        }

        for (int index = wide.Length * Vector<float>.Count; index < nodes.Length; index++)
        {
            nodes[index] += isFree[index] * (alone + otherIsFree[index] * together) * pulls[index];
        }
    }

    private static Span<Vector<float>> Wide(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);
}
