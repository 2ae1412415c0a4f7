using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.PointClouds.Indexes;

/// <summary>Makes a .lax from a file's points, which it is given in order. All cells are leaves of one level.</summary>
internal sealed class LaxBuilder
{
    /// <summary>A reader decodes whole chunks anyway, so runs this close together are joined.</summary>
    private const int LongestBridgedGap = 1000;
    private const double PointsPerCell = 10_000;

    private readonly LasHeader header;
    private readonly SortedDictionary<int, Leaf> leaves = [];
    private readonly int levels;
    private readonly float minX;
    private readonly float minY;
    private readonly float side;
    private long count;

    /// <param name="bounds">The true bounds of the points.</param>
    public LaxBuilder(LasHeader header, Bounds bounds)
    {
        this.header = header;
        double extent = Math.Max(Math.Max(bounds.MaxX - bounds.MinX, bounds.MaxY - bounds.MinY), header.X.Scale);
        double farthest = bounds.ToArray().Max(Math.Abs);

        // Borders at multiples of a power of two are exact in single precision, if it is not too small for the place.
        double wanted = extent * Math.Sqrt(Math.Min(1, PointsPerCell / Math.Max(1, header.PointCount)));
        double cell = Math.ScaleB(
            1, (int)Math.Ceiling(Math.Log2(Math.Max(Math.Max(wanted, extent / 4096), farthest / (1 << 22)))));
        minX = (float)(Math.Floor((bounds.MinX - 3 * header.X.Scale) / cell) * cell);
        minY = (float)(Math.Floor((bounds.MinY - 3 * header.Y.Scale) / cell) * cell);
        double needed = Math.Max(bounds.MaxX + 3 * header.X.Scale - minX, bounds.MaxY + 3 * header.Y.Scale - minY);
        levels = Math.Max(1, (int)Math.Floor(Math.Log2(needed / cell)) + 1);
        side = (float)Math.ScaleB(cell, levels);
    }

    public void Add(PointColumns points)
    {
        double cellsPerUnit = Math.ScaleB(1, levels) / side;
        ReadOnlySpan<int> x = points.X;
        ReadOnlySpan<int> y = points.Y;
        (int Column, int Row, Leaf? Leaf) last = (-1, -1, null);
        for (int index = 0; index < x.Length; index++)
        {
            int column = (int)((header.X.ToCoordinate(x[index]) - minX) * cellsPerUnit);
            int row = (int)((header.Y.ToCoordinate(y[index]) - minY) * cellsPerUnit);
            if ((column, row) != (last.Column, last.Row))
            {
                last = (column, row, LeafAt(column, row));
            }

            last.Leaf!.Add(checked((uint)count++));
        }
    }

    public void Write(Stream stream)
    {
        using var writer = new BinaryWriter(stream, System.Text.Encoding.ASCII, leaveOpen: true);
        writer.Write("LASX\0\0\0\0LASS\0\0\0\0LASQ\0\0\0\0"u8);
        writer.Write(levels);
        writer.Write(0L);
        Array.ForEach([minX, minX + side, minY, minY + side], writer.Write);
        writer.Write("LASV\0\0\0\0"u8);
        writer.Write(leaves.Count);
        foreach ((int id, Leaf leaf) in leaves)
        {
            writer.Write(id);
            writer.Write(leaf.Runs.Count);
            writer.Write(leaf.PointCount);
            foreach ((uint first, uint last) in leaf.Runs)
            {
                writer.Write(first);
                writer.Write(last);
            }
        }
    }

    private Leaf LeafAt(int column, int row)
    {
        int id = ((1 << (2 * levels)) - 1) / 3;
        for (int bit = 0; bit < levels; bit++)
        {
            id += ((column >> bit & 1) | (row >> bit & 1) << 1) << (2 * bit);
        }

        return leaves.TryGetValue(id, out Leaf? leaf) ? leaf : leaves[id] = new Leaf();
    }

    private sealed class Leaf
    {
        public List<(uint First, uint Last)> Runs { get; } = [];

        public uint PointCount { get; private set; }

        public void Add(uint point)
        {
            PointCount++;
            if (Runs.Count > 0 && point - Runs[^1].Last <= LongestBridgedGap)
            {
                Runs[^1] = (Runs[^1].First, point);
            }
            else
            {
                Runs.Add((point, point));
            }
        }
    }
}
