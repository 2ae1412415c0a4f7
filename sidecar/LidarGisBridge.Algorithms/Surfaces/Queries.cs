using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Surfaces;

/// <summary>The places at which a surface is wanted, in steps of the sources' lattice.</summary>
internal interface IQueries
{
    int Count { get; }

    Box Bounds { get; }

    Point2 this[int index] { get; }
}

internal readonly ref struct PointQueries(PointSet points) : IQueries
{
    private readonly ReadOnlySpan<int> x = points.Columns.X;
    private readonly ReadOnlySpan<int> y = points.Columns.Y;

    public int Count => x.Length;

    public Box Bounds { get; } = points.BoundsInSteps;

    public Point2 this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(x[index], y[index]);
    }
}

/// <summary>The centres of a window's cells, row by row.</summary>
internal readonly struct CellQueries(Grid grid, CellWindow window, Lattice lattice) : IQueries
{
    private readonly double[] x = [.. Enumerable.Range(0, (int)window.Width)
        .Select(column => Predicates.Snap(lattice.X.ToSteps(grid.XOf(window.Column + column + 0.5))))];

    private readonly double[] y = [.. Enumerable.Range(0, (int)window.Height)
        .Select(row => Predicates.Snap(lattice.Y.ToSteps(grid.YOf(window.Row + row + 0.5))))];

    public int Count => x.Length * y.Length;

    public Box Bounds => new(x[0], y[^1], x[^1], y[0]);

    public Point2 this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(x[index % x.Length], y[index / x.Length]);
    }
}

/// <summary>Any places, given in map units.</summary>
internal readonly struct ListedQueries(IEnumerable<Point2> places, Lattice lattice) : IQueries
{
    private readonly Point2[] steps = [.. places.Select(place =>
        new Point2(Predicates.Snap(lattice.X.ToSteps(place.X)), Predicates.Snap(lattice.Y.ToSteps(place.Y))))];

    public int Count => steps.Length;

    public Box Bounds => Box.Around(steps);

    public Point2 this[int index] => steps[index];
}
