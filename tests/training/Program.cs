// This gives the training the very cues that the product computes. For each cloud on its standard input (a count, then
// all X, all Y and all heights) it writes the window of cells, then for each cell the canopy's height and the cues.
using System.Numerics;
using System.Runtime.InteropServices;
using LidarGisBridge.Algorithms.Trees.Automatic;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

using Stream input = Console.OpenStandardInput();
using var output = new BinaryWriter(new BufferedStream(Console.OpenStandardOutput()));
var grid = new Grid(ReturnGrid.CellMetres);
byte[] count = new byte[sizeof(int)];
while (input.ReadAtLeast(count, count.Length, throwOnEndOfStream: false) == count.Length)
{
    (double[] x, double[] y, double[] z) = (ReadColumn(), ReadColumn(), ReadColumn());
    CellWindow window = grid.Touching(new Box(x.Min(), y.Min(), x.Max(), y.Max()));
    using var returns = new ReturnGrid(grid, window);
    returns.Add(x, y, z, heightUnit: 1, first: 0);
    using var cues = new CrownCues(returns, window);
    output.Write(MemoryMarshal.AsBytes([window.Column, window.Row, window.Width, window.Height, CrownCues.Count]));
    WriteCells(cues, window);
    output.Flush();
}

double[] ReadColumn()
{
    double[] values = new double[BitConverter.ToInt32(count)];
    input.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
    return values;
}

void WriteCells(CrownCues cues, CellWindow window)
{
    var values = new Vector<float>[1 + CrownCues.Count];
    for (int place = 0; place < window.CellCount; place++)
    {
        (long column, long row) = window.CellAt(place);
        int lane = (int)(column - window.Column) % Vector<float>.Count;
        if (lane == 0)
        {
            values[0] = cues.HeightAt(cues.Window.IndexOf(column, row));
            cues.Read(cues.Window.IndexOf(column, row), values.AsSpan(1));
        }

        foreach (Vector<float> value in values)
        {
            output.Write(value[lane]);
        }
    }
}
