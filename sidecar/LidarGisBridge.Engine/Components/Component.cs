using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Components;

/// <summary>Cells or voxels that are connected, or the part of them that lies in one chunk.</summary>
internal sealed class Component
{
    private const int LayerBits = 30;

    private Component(SortKey first, Measure[] measures) => (First, Measures) = (first, measures);

    /// <summary>
    /// It tells components apart, and sorts them by their first cell from north to south and west to east.
    /// </summary>
    public SortKey First { get; private set; }

    public Cell FirstCell => new(First.Minor >> LayerBits, First.Major);

    public CellWindow Bounds { get; private set; }

    /// <summary>The number of its cells or voxels.</summary>
    public long CellCount { get; private set; }

    /// <summary>There is one for each band or attribute that is measured, in their order.</summary>
    public Measure[] Measures { get; }

    /// <summary>The components that are kept have the numbers from 1, in their order. The others have 0.</summary>
    public long Number { get; set; }

    public static Component Empty(int measureCount) =>
        new(new SortKey(long.MaxValue), [.. Enumerable.Repeat(Measure.Empty, measureCount)]);

    public static Component[] ReadAll(PartialResult saved) =>
        saved.Read(reader => Enumerable.Range(0, saved.Count).Select(_ => Read(reader)).ToArray());

    public void Add(CellRun run)
    {
        const long Middle = 1L << (LayerBits - 1);
        long layer = Math.Clamp(run.Layer + Middle, 0, 2 * Middle - 1);
        Add(new SortKey(run.Row, (run.Column << LayerBits) + layer), run.Cells, run.Length);
    }

    public void Add(Component part)
    {
        Add(part.First, part.Bounds, part.CellCount);
        for (int index = 0; index < Measures.Length; index++)
        {
            Measures[index] = Measures[index].With(part.Measures[index]);
        }
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteValue(First);
        writer.WriteList<Measure>(Measures);
        writer.WriteValue(Bounds);
        writer.Write(CellCount);
        writer.Write(Number);
    }

    private static Component Read(BinaryReader reader) => new(reader.ReadValue<SortKey>(), reader.ReadList<Measure>())
    {
        Bounds = reader.ReadValue<CellWindow>(),
        CellCount = reader.ReadInt64(),
        Number = reader.ReadInt64(),
    };

    private void Add(SortKey first, CellWindow bounds, long cellCount)
    {
        First = first.CompareTo(First) < 0 ? first : First;
        Bounds = Bounds.Union(bounds);
        CellCount += cellCount;
    }
}
