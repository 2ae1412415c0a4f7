using System.Numerics;
using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Trees.Automatic;

/// <summary>The working sheets over one window of cells, which are returned to the pool together.</summary>
internal sealed class Sheets(CellWindow least) : IDisposable
{
    /// <summary>No processor's vector holds more cells.</summary>
    public const int Alignment = 16;

    private readonly List<Sheet> kept = [];

    /// <summary>The window that was asked for, widened eastwards so that its rows are whole vectors.</summary>
    public CellWindow Window { get; } = least with { Width = Align(least.Width) };

    public static long Align(long width) => (width + Alignment - 1) / Alignment * Alignment;

    public Sheet New(float value = 0) => Keep(new Sheet((int)Window.Width, (int)Window.Height, value));

    public Sheet Keep(Sheet sheet)
    {
        kept.Add(sheet);
        return sheet;
    }

    /// <summary>Returns a new sheet whose cells follow from those of two others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Sheet Combine(Sheet first, Sheet second, Func<Vector<float>, Vector<float>, Vector<float>> rule)
    {
        Sheet result = Keep(new Sheet(first.Width, first.Height));
        Span<Vector<float>> cells = result.Vectors;
        ReadOnlySpan<Vector<float>> firsts = first.Vectors;
        ReadOnlySpan<Vector<float>> seconds = second.Vectors;
        for (int index = 0; index < cells.Length; index++)
        {
            cells[index] = rule(firsts[index], seconds[index]);
        }

        return result;
    }

    public void Dispose() => kept.ForEach(sheet => sheet.Dispose());
}
