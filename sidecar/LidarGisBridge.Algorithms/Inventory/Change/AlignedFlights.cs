using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>Where the later flight lies against the earlier one, in the units of the data.</summary>
/// <param name="IsShiftKnown">False if the surfaces did not show a shift, which is then taken as none.</param>
/// <param name="GroundCells">The number of cells that the offset was measured in.</param>
internal readonly record struct Alignment(Point2 Shift, bool IsShiftKnown, double Offset, int GroundCells);

/// <summary>Two flights in the later one's frame. It measures their alignment on a sample of their common land.
/// </summary>
internal sealed class AlignedFlights : Stage
{
    private const int MostSquares = 48;
    private const int FewestGroundCells = 25;

    private readonly double widestShift;

    public AlignedFlights(Flight earlier, Flight later, double widestShift)
    {
        (Earlier, Later, this.widestShift) = (earlier, later, widestShift);
        foreach (Flight flight in (Flight[])[later, earlier])
        {
            Reads(flight.Terrain, Reach);
            Awaits(flight.Echoes);
        }
    }

    public Flight Earlier { get; }

    public Flight Later { get; }

    public EchoScale Scale => Later.Scale;

    /// <summary>How far the earlier flight can be moved, with room for interpolating.</summary>
    public double Reach => widestShift + 2 * Scale.Grid.CellSize;

    public override Needs Needs => base.Needs with { AreaMargin = ShiftSearch.Margin * Scale.Grid.CellSize };

    /// <summary>It is known once a pass that reads this stage has begun.</summary>
    public Alignment Alignment { get; private set; }

    public override void Prepare(IStageContext context)
    {
        Alignment = context.DeriveValue(() => Measure(context));
        if (Alignment.GroundCells < FewestGroundCells)
        {
            throw new JobException(
                "The surveys overlap on too little common ground to be aligned; check that before and input cover the "
                + "same place, and their coordinate systems.");
        }

        if (!Alignment.IsShiftKnown && widestShift > 0)
        {
            context.Runtime.Warn(
                $"The surveys match at no shift of up to {widestShift:0.##}, so none is removed; if they lie further "
                + "apart, raise max_shift or check their coordinate systems.");
        }
    }

    public EchoGrid ReadEarlier(CellWindow window) => ReadEarlier(window, Alignment.Shift);

    /// <summary>Returns the later ground minus the earlier one, without the shift but with the offset.</summary>
    public Raster GroundDifference(Chunk chunk, CellWindow window) => GroundDifference(chunk, window, Alignment.Shift);

    private static CellWindow SquareAt(Cell corner) =>
        new(corner.Column, corner.Row, SavedEchoes.CellsAlongSquare, SavedEchoes.CellsAlongSquare);

    private EchoGrid ReadEarlier(CellWindow window, Point2 shift) => Earlier.Echoes.Read(
        window, (int)Math.Round(shift.X / Scale.Steps.CellSize), (int)Math.Round(-shift.Y / Scale.Steps.CellSize));

    private Raster GroundDifference(Chunk chunk, CellWindow window, Point2 shift)
    {
        (double across, double down) = (-shift.X / Scale.Grid.CellSize, shift.Y / Scale.Grid.CellSize);
        (long left, long top) = ((long)Math.Floor(across), (long)Math.Floor(down));
        Raster earlier = chunk.Read(
            Earlier.Terrain,
            new CellWindow(window.Column + left, window.Row + top, window.Width + 1, window.Height + 1));
        double Between(long column, long row) => left == across
            ? earlier.At(column, row)
            : double.Lerp(earlier.At(column, row), earlier.At(column + 1, row), across - left);

        Raster difference = chunk.Read(Later.Terrain, window).Crop(window);
        Span<double> cells = difference.Cells;
        for (int index = 0; index < cells.Length; index++)
        {
            (long column, long row) = window.CellAt(index);
            double upper = Between(column + left, row + top);
            cells[index] -= top == down ? upper : double.Lerp(upper, Between(column + left, row + top + 1), down - top);
        }

        return difference;
    }

    private Alignment Measure(IStageContext context)
    {
        CellWindow[] common = [.. Later.Echoes.Squares.Intersect(Earlier.Echoes.Squares)
            .OrderBy(corner => (corner.Row, corner.Column))
            .Select(SquareAt)
            .Where(square => context.Area.Intersects(Scale.Grid.BoxOf(square)))];
        int count = Math.Min(common.Length, MostSquares);
        CellWindow[] sample =
            [.. Enumerable.Range(0, count).Select(index => common[(2L * index + 1) * common.Length / (2 * count)])];
        Point2? shift = widestShift > 0 ? new ShiftSearch(Earlier, Later, widestShift).Find(sample, context) : null;

        var differences = new List<double>[count];
        context.Runtime.Workers.For(
            count, index => differences[index] = MeasureGround(sample[index], shift ?? default, context));

        // The median is that of the stable ground, since earthworks and water levels change only a part of it.
        double[] sorted = [.. differences.SelectMany(each => each).Order()];
        double offset = sorted.Length > 0 ? Math.Round(sorted[sorted.Length / 2], 3) : 0;
        return new Alignment(shift ?? default, shift is not null, offset, sorted.Length);
    }

    /// <summary>Returns the differences in the cells where both flights have an echo from the ground.</summary>
    private List<double> MeasureGround(CellWindow square, Point2 shift, IStageContext context)
    {
        using Chunk chunk = context.NewScratchChunk();
        using EchoGrid later = Later.Echoes.Read(square), earlier = ReadEarlier(square.Expand(1), shift);
        using Raster difference = GroundDifference(chunk, square, shift);
        context.Area.Mask(difference, Scale.Grid);
        return [.. Enumerable.Range(0, square.CellCount)
            .Where(cell => later.Cells[cell].HasGround
                && earlier.SumAround(cell % later.Width + 1, cell / later.Width + 1, 1).HasGround)
            .Select(cell => difference.Cells[cell])
            .Where(double.IsFinite)];
    }
}
