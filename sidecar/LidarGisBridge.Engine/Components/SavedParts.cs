using LidarGisBridge.Engine.Results;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Components;

/// <summary>What one chunk has saved of the components in its cells.</summary>
/// <param name="Runs">All its runs, sorted.</param>
/// <param name="Parts">Its parts of components, in the order of their first cells.</param>
/// <param name="Edge">The parts that reach the chunk's edge, and their runs along it.</param>
internal sealed record SavedParts(PartialResult Runs, PartialResult Parts, PartialResult Edge)
{
    public Box Bounds => Runs.Bounds;

    public static SavedParts[] In(IEnumerable<PartialResult> results) =>
        [.. results.Chunk(3).Select(three => new SavedParts(three[0], three[1], three[2]))];

    public static void Write(
        PartialResultWriter output, Grid grid, CellWindow window, CellRun[] runs, Component[] parts)
    {
        Box bounds = grid.BoxOf(window);
        CellWindow inner = window.Expand(-1);
        CellRun[] alongEdge = Array.FindAll(runs, run => !inner.Contains(run.Cells));
        int[] edgeParts = [.. alongEdge.Select(run => run.Part).Distinct().Order()];
        CellRun[] renumbered =
            Array.ConvertAll(alongEdge, run => run with { Part = Array.BinarySearch(edgeParts, run.Part) });

        output.Write(bounds, 0, runs.Length, writer => writer.WriteList<CellRun>(runs));
        output.Write(
            bounds, parts[0].First.Major, parts.Length, writer => Array.ForEach(parts, part => part.Write(writer)));
        output.Write(bounds, 0, edgeParts.Length, writer =>
        {
            writer.WriteList<int>(edgeParts);
            writer.WriteList<CellRun>(renumbered);
        });
    }

    public CellRun[] ReadRuns() => Runs.Read(reader => reader.ReadList<CellRun>());

    /// <summary>Returns the indexes of the parts at the edge, and runs whose parts are places in that list.</summary>
    public (int[] Parts, CellRun[] Runs) ReadEdge() =>
        Edge.Read(reader => (reader.ReadList<int>(), reader.ReadList<CellRun>()));
}
