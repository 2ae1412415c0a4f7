using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Planning;

/// <summary>A rectangle of a tiling, numbered from 1. Tiles never overlap, even where files do.</summary>
/// <param name="File">In a tiling by file, the one that it stands for.</param>
internal sealed record Tile(int Id, Box Box, SurveyFile? File = null)
{
    /// <summary>Whether it lies beside the data. Such tiles usually stay empty, so they are numbered last.</summary>
    public bool IsMargin { get; init; }
}

/// <summary>
/// The two tilings that a user can ask for. They give chunks, and the parts of an output named by template.
/// </summary>
internal static class Tiling
{
    private const int MostTiles = 5_000_000;

    /// <summary>The squares of a grid that the coverage touches, row by row from the south-west.</summary>
    public static List<Tile> Squares(Coverage coverage, double size, double[] corner)
    {
        long IndexOf(double coordinate, int axis) => (long)Math.Floor((coordinate - corner[axis]) / size);
        double EdgeOf(long index, int axis) => corner[axis] + index * size;
        IEnumerable<Cell> SquaresIn(Box box) => CellWindow
            .Between(IndexOf(box.MinX, 0), IndexOf(box.MinY, 1), IndexOf(box.MaxX, 0) + 1, IndexOf(box.MaxY, 1) + 1)
            .Split(1, 1)
            .Select(square => new Cell(square.Column, square.Row));

        var squares = new HashSet<Cell>();
        var withData = new HashSet<Cell>();
        foreach (DataBox source in coverage.InParts().Boxes)
        {
            Box box = source.Box.Expand(coverage.OutputMargin).Intersect(coverage.Limit);
            if (!box.IsEmpty && squares.Count + (box.Width / size + 1) * (box.Height / size + 1) > MostTiles)
            {
                throw new UsageException(
                    $"chunk_size {size} gives more than {MostTiles:N0} chunks; choose a larger one.");
            }

            Box data = (source.File?.Bounds.ToBox() ?? source.Box.Expand(-Grid.Tolerance)).Intersect(box);
            squares.UnionWith(box.IsEmpty ? [] : SquaresIn(box));
            withData.UnionWith(data.IsEmpty ? [] : SquaresIn(data));
        }

        Box BoxOf(Cell square) => new(
            EdgeOf(square.Column, 0), EdgeOf(square.Row, 1), EdgeOf(square.Column + 1, 0), EdgeOf(square.Row + 1, 1));

        return [.. squares.OrderBy(square => (!withData.Contains(square), square.Row, square.Column))
            .Select((square, index) => new Tile(index + 1, BoxOf(square)) { IsMargin = !withData.Contains(square) })];
    }

    /// <summary>
    /// A rectangle for each file, in input order. The plane is cut again and again between the files' centres, so that
    /// gaps and overlaps have one owner too. A file whose centre is that of an earlier one gets none.
    /// </summary>
    public static List<Tile> ByFile(Coverage coverage)
    {
        DataBox[] files =
            [.. coverage.Boxes.Where(source => source.File is not null).DistinctBy(source => source.Box.Center)];
        var leaves = new List<(Box Box, SurveyFile? File)>();
        Divide(coverage.Within(Box.Everything), files, leaves);
        return [.. leaves.OrderBy(leaf => leaf.File?.Number)
            .Select((leaf, index) => new Tile(index + 1, leaf.Box, leaf.File))];
    }

    private static void Divide(Coverage coverage, DataBox[] files, List<(Box, SurveyFile?)> leaves)
    {
        if (coverage.Limit.Area == 0)
        {
            return;
        }

        if (files.Length <= 1)
        {
            leaves.Add((coverage.Limit, files.FirstOrDefault()?.File));
            return;
        }

        Cut cut = CutsAlong(files, atX: true).Concat(CutsAlong(files, atX: false)).MinBy(cut => cut.Cost)!;
        Box[] sides = Box.Everything.Cut(cut.AtX, cut.Position);
        Divide(coverage.Within(sides[0]), cut.Sorted[..cut.Count], leaves);
        Divide(coverage.Within(sides[1]), cut.Sorted[cut.Count..], leaves);
    }

    /// <summary>
    /// A cut is best where the files on its two sides overlap least, and among those near the middle.
    /// </summary>
    private static IEnumerable<Cut> CutsAlong(DataBox[] files, bool atX)
    {
        (double Min, double Center, double Max) Range(DataBox file) =>
            atX ? (file.Box.MinX, file.Box.Center.X, file.Box.MaxX) : (file.Box.MinY, file.Box.Center.Y, file.Box.MaxY);
        DataBox[] sorted = [.. files.OrderBy(file => Range(file).Center)];
        double[] startOfRest = [.. sorted.Select(file => Range(file).Min)];
        for (int index = sorted.Length - 2; index >= 0; index--)
        {
            startOfRest[index] = Math.Min(startOfRest[index], startOfRest[index + 1]);
        }

        double endOfFirst = double.NegativeInfinity;
        for (int count = 1; count < sorted.Length; count++)
        {
            (double before, double after) = (Range(sorted[count - 1]).Center, Range(sorted[count]).Center);
            endOfFirst = Math.Max(endOfFirst, Range(sorted[count - 1]).Max);
            if (before < after)
            {
                double overlap = Math.Max(0, endOfFirst - startOfRest[count]) / (after - before);
                double imbalance = Math.Abs(count - sorted.Length / 2.0) / sorted.Length;
                double position = Math.Clamp((endOfFirst + startOfRest[count]) / 2, before, after);
                yield return new Cut(sorted, count, atX, position, Math.Min(overlap, 2) + imbalance);
            }
        }
    }

    private sealed record Cut(DataBox[] Sorted, int Count, bool AtX, double Position, double Cost);
}
