using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>An echo as it is saved, in six bytes, with its place counted from the corner of its square.</summary>
/// <param name="Height">In centimetres. For a return that is not the first of its pulse, it is the complement.</param>
internal readonly record struct PackedEcho(ushort East, ushort South, short Height);

/// <summary>
/// The first returns of a flight, and its later returns from under the canopy, in squares of the grid. The shift
/// between two flights is known only after a pass, and with these neither has to be decoded again.
/// </summary>
internal sealed class SavedEchoes : Collector<BoxIndex<PartialResult>>
{
    public const int CellsAlongSquare = 1 << (SquareBits - EchoScale.CellBits);

    private const int SquareBits = 16;

    private readonly PointStage heights;
    private readonly EchoScale scale;

    public SavedEchoes(PointStage heights, EchoScale scale)
    {
        (this.heights, this.scale) = (heights, scale);
        Reads(heights, 0, PointFields.XYZ | PointFields.Returns);
    }

    public override Needs Needs => base.Needs with { BytesPerPoint = 48 };

    /// <summary>The squares that hold echoes, each by its north-west cell.</summary>
    public IEnumerable<Cell> Squares => Value.Query(heights.Bounds.Expand(scale.Grid.CellSize)).Select(CornerOf);

    public override ITaskCollector Begin() => EachChunk(Save);

    /// <summary>Returns the echoes that lie in a window once they are moved by some steps.</summary>
    public EchoGrid Read(CellWindow window, int east = 0, int south = 0)
    {
        double step = scale.Steps.CellSize;
        Box box = scale.Grid.BoxOf(window);
        List<PartialResult> parts = Value.Query(new Box(
            box.MinX - east * step, box.MinY + south * step, box.MaxX - east * step, box.MaxY + south * step));
        var grid = new EchoGrid(window, parts.Sum(part => part.Count));
        foreach (PartialResult part in parts)
        {
            (long column, long row) = CornerOf(part);
            grid.Add(
                part.Read(reader => reader.ReadList<PackedEcho>()),
                (int)((column - window.Column) << EchoScale.CellBits) + east,
                (int)((row - window.Row) << EchoScale.CellBits) + south);
        }

        grid.Finish();
        return grid;
    }

    protected override BoxIndex<PartialResult> Merge(IReadOnlyList<PartialResult> results, IStageContext context) =>
        new(results, result => result.Bounds);

    private Cell CornerOf(PartialResult part) => new(
        scale.Grid.ColumnOf(part.Bounds.MinX + scale.Grid.CellSize / 2),
        scale.Grid.RowOf(part.Bounds.MaxY - scale.Grid.CellSize / 2));

    private void Save(Chunk chunk, PartialResultWriter output)
    {
        using PointSet points = chunk.Read(heights, chunk.Core).Within(chunk.Core, chunk.ColumnsOf(heights));
        foreach ((Cell square, List<PackedEcho> echoes) in Pack(points))
        {
            var cells = new CellWindow(
                square.Column * CellsAlongSquare, square.Row * CellsAlongSquare, CellsAlongSquare, CellsAlongSquare);
            output.Write(
                scale.Grid.BoxOf(cells), 0, echoes.Count, writer => writer.WriteList<PackedEcho>(
                    CollectionsMarshal.AsSpan(echoes)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Dictionary<Cell, List<PackedEcho>> Pack(PointSet points)
    {
        using PooledArray<double> z = points.Read("Z"), numbers = points.Read("ReturnNumber");
        Dictionary<Cell, List<PackedEcho>> squares = [];
        (Cell Square, List<PackedEcho>? Echoes) last = default;
        Grid steps = scale.Steps;
        for (int index = 0; index < points.Count; index++)
        {
            int height = (int)Math.Clamp(100 * scale.HeightUnit * z[index] + 0.5001, 0, short.MaxValue);
            bool isFirst = numbers[index] <= 1;
            if (isFirst || height < scale.LowestCanopy)
            {
                Point2 place = points.PositionOf(index);
                (long east, long south) = (steps.ColumnOf(place.X), steps.RowOf(place.Y));
                var square = new Cell(east >> SquareBits, south >> SquareBits);
                if (last.Echoes is null || square != last.Square)
                {
                    last = (square, CollectionsMarshal.GetValueRefOrAddDefault(squares, square, out _) ??= []);
                }

                last.Echoes.Add(new PackedEcho((ushort)east, (ushort)south, (short)(isFirst ? height : ~height)));
            }
        }

        return squares;
    }
}
