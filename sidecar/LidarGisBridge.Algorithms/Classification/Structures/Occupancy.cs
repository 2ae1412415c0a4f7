using System.Numerics;
using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>
/// Which voxels of one metre hold a point. A column of voxels is the bits of one word, so elevations 64 m apart share
/// a bit, which can only make a place seem fuller than it is.
/// </summary>
internal sealed class Occupancy
{
    private const int MostAroundWires = 12;
    private const int MostAroundOneWire = 6;

    private readonly PlanCells cells;
    private readonly ulong[] columns;

    /// <param name="lowestHeight">Lower points are left out.</param>
    public Occupancy(Site site, double lowestHeight)
    {
        cells = new PlanCells(site.Bounds, 1, 1);
        columns = new ulong[cells.Count];
        foreach (int point in site.Where(point => site.Heights[point] > lowestHeight))
        {
            columns[cells.IndexOf(site.Positions[point])] |= 1UL << LevelOf(site.Positions[point]);
        }
    }

    /// <summary>Whether no more of the 27 voxels around a position hold a point than a few wires would fill.</summary>
    public bool HangsFree(in Point3 position) => CountAround(position) <= MostAroundWires;

    /// <summary>The same for a single wire.</summary>
    public bool IsAlone(in Point3 position) => CountAround(position) <= MostAroundOneWire;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CountAround(in Point3 position)
    {
        (int cell, int count) = (cells.IndexOf(position), 0);
        ulong levels = BitOperations.RotateLeft(0b111UL, LevelOf(position) - 1);
        for (int row = cell - cells.Width; row <= cell + cells.Width; row += cells.Width)
        {
            count += BitOperations.PopCount(columns[row - 1] & levels) + BitOperations.PopCount(columns[row] & levels)
                + BitOperations.PopCount(columns[row + 1] & levels);
        }

        return count;
    }

    private static int LevelOf(in Point3 position) => (int)Math.Floor(position.Z + 1e-6) & 63;
}
