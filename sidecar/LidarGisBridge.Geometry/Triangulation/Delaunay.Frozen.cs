using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Geometry.Triangulation;

/// <summary>Triangles that later points leave as they are, which gives a constrained Delaunay triangulation.</summary>
internal sealed partial class Delaunay
{
    private bool[] frozen = [];
    private uint lot;

    /// <summary>From now on no point may be added in this inner triangle or on its edges.</summary>
    public void Freeze(int triangle)
    {
        if (triangle >= frozen.Length)
        {
            Array.Resize(ref frozen, 2 * TriangleCount);
        }

        frozen[triangle] = true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsFrozen(int triangle) => triangle < frozen.Length && frozen[triangle];

    /// <summary>
    /// The usual walk could go in a circle among frozen triangles. One that tries their edges in a random order always
    /// arrives (Devillers, Pion and Teillaud 2002).
    /// </summary>
    /// <param name="edge">The point is on its inner side.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int WalkAtRandom(Point2 point, int edge)
    {
        ReadOnlySpan<Point2> positions = vertices.Span;
        ReadOnlySpan<int> from = origins.Span;
        ReadOnlySpan<int> across = twins.Span;
        while (from[Previous(edge)] != Infinity)
        {
            lot = lot * 1664525 + 1013904223;
            (int first, int second) = lot >> 31 == 0 ? (Next(edge), Previous(edge)) : (Previous(edge), Next(edge));
            if (Predicates.Orientation(positions[from[first]], positions[from[Next(first)]], point) < 0)
            {
                edge = across[first];
            }
            else if (Predicates.Orientation(positions[from[second]], positions[from[Next(second)]], point) < 0)
            {
                edge = across[second];
            }
            else
            {
                break;
            }
        }

        return edge / 3;
    }
}
