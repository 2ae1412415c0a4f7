using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Classification.BareEarth;

/// <summary>
/// What decides how strict the filter is at each cell. On open land a bump is most likely terrain, and under plants it
/// is most likely a plant. Where points are far apart, more relief hides between them.
/// </summary>
internal sealed class Surroundings : IDisposable
{
    private const int Radius = 10;

    /// <summary>On level land, a point this far above the lowest of its cell is no ground.</summary>
    private const float PlantHeight = 0.7f;

    /// <summary>A slope adds this many times its rise over one cell.</summary>
    private const float SlopeAllowance = 2;

    /// <summary>Land is wholly covered where this share of the pulses has met a plant.</summary>
    private const float FullCover = 0.7f;

    /// <summary>With this many cells for each point, most points are the lowest of their cell.</summary>
    private const float FullSparseness = 0.6f;

    /// <param name="floor">The elevations of the cells that may be ground. Only their points are counted.</param>
    /// <param name="terrain">The same without gaps.</param>
    public Surroundings(LowestPoints lowest, Sheet floor, Sheet terrain)
    {
        Slopes = SlopesOf(terrain);
        using Sheet points = lowest.NewSheet(0);
        using Sheet covered = lowest.NewSheet(0);
        using Sheet cells = lowest.NewSheet(0);
        Count(lowest, floor.Cells, points.Cells, covered.Cells, cells.Cells);
        using Sheet pointsAround = Smoothing.Tent(points, Radius);
        Cover = Smoothing.Tent(covered, Radius);
        Sparseness = Smoothing.Tent(cells, Radius);
        Divide(Cover.Cells, pointsAround.Cells, FullCover);
        Divide(Sparseness.Cells, pointsAround.Cells, FullSparseness);
    }

    /// <summary>Rise over run.</summary>
    public Sheet Slopes { get; }

    /// <summary>From 0 on open land to 1 under plants.</summary>
    public Sheet Cover { get; }

    /// <summary>From 0 where cells have very many points to 1 where they have about one.</summary>
    public Sheet Sparseness { get; }

    /// <summary>Returns for each cell a limit between its values for open and for covered land.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Sheet Between(float open, float covered)
    {
        Sheet limits = Cover.Copy();
        foreach (ref float cell in limits.Cells)
        {
            cell = open + cell * (covered - open);
        }

        return limits;
    }

    public void Dispose()
    {
        Slopes.Dispose();
        Cover.Dispose();
        Sparseness.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Sheet SlopesOf(Sheet terrain)
    {
        var slopes = new Sheet(terrain.Width, terrain.Height, 0);
        for (int row = 0; row < terrain.Height; row++)
        {
            Span<float> line = slopes.Row(row);
            for (int column = 0; column < line.Length; column++)
            {
                float east = terrain[column + 1, row] - terrain[column - 1, row];
                float south = terrain[column, row + 1] - terrain[column, row - 1];
                line[column] = MathF.Sqrt(east * east + south * south) / 2;
            }
        }

        return slopes;
    }

    /// <summary>Turns parts into shares of the wholes, of which <paramref name="full"/> or more counts as 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Divide(Span<float> parts, ReadOnlySpan<float> wholes, float full)
    {
        for (int cell = 0; cell < parts.Length; cell++)
        {
            parts[cell] = wholes[cell] > 0 ? float.MinNative(1, parts[cell] / (full * wholes[cell])) : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Count(
        LowestPoints lowest, ReadOnlySpan<float> floor, Span<float> points, Span<float> covered, Span<float> cells)
    {
        ReadOnlySpan<int> cellOfPoint = lowest.CellOfPoint;
        ReadOnlySpan<int> z = lowest.Points.Columns.Z;
        ReadOnlySpan<byte> returns = lowest.Points.Columns.Returns;
        ReadOnlySpan<float> slopes = Slopes.Cells;
        for (int point = 0; point < cellOfPoint.Length; point++)
        {
            int cell = cellOfPoint[point];
            if (!float.IsNaN(floor[cell]))
            {
                bool isHigh = lowest.ElevationOf(z[point]) > floor[cell] + PlantHeight + SlopeAllowance * slopes[cell];
                bool hasSeveralReturns = returns[point] >> 4 > 1;
                covered[cell] += Unsafe.BitCast<bool, byte>(isHigh | hasSeveralReturns);
                points[cell]++;
                cells[cell] = 1;
            }
        }
    }
}
