using System.Runtime.CompilerServices;

namespace LidarGisBridge.Geometry.Planar;

/// <summary>A rectangle parallel to the axes, its edges included.</summary>
internal readonly record struct Box(double MinX, double MinY, double MaxX, double MaxY)
{
    public static Box Empty =>
        new(double.PositiveInfinity, double.PositiveInfinity, double.NegativeInfinity, double.NegativeInfinity);

    public static Box Everything =>
        new(double.NegativeInfinity, double.NegativeInfinity, double.PositiveInfinity, double.PositiveInfinity);

    public bool IsEmpty => !(MinX <= MaxX && MinY <= MaxY);

    public double Width => MaxX - MinX;

    public double Height => MaxY - MinY;

    public double Area => IsEmpty ? 0 : Width * Height;

    public Point2 Center => new((MinX + MaxX) / 2, (MinY + MaxY) / 2);

    /// <summary>Anticlockwise from the south-west.</summary>
    public Point2[] Corners => IsEmpty ? [] : [new(MinX, MinY), new(MaxX, MinY), new(MaxX, MaxY), new(MinX, MaxY)];

    public static Box Around(Point2 point) => new(point.X, point.Y, point.X, point.Y);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Box Around(ReadOnlySpan<Point2> points)
    {
        (double minX, double minY, double maxX, double maxY) = Empty;
        foreach (Point2 point in points)
        {
            (minX, maxX) = (double.MinNative(minX, point.X), double.MaxNative(maxX, point.X));
            (minY, maxY) = (double.MinNative(minY, point.Y), double.MaxNative(maxY, point.Y));
        }

        return new Box(minX, minY, maxX, maxY);
    }

    public static Box Around(IEnumerable<Box> boxes) => boxes.Aggregate(Empty, (all, next) => all.Union(next));

    /// <summary>
    /// The area that the boxes cover, counting overlaps once. A line sweeps across them from west to east.
    /// </summary>
    public static double AreaOfUnion(IReadOnlyList<Box> boxes)
    {
        var waiting = new Queue<Box>(boxes.Where(box => box.Area > 0).OrderBy(box => box.MinX));
        double[] edges = [.. waiting.SelectMany(box => (double[])[box.MinX, box.MaxX]).Distinct().Order()];
        var crossed = new List<Box>();
        double area = 0;
        foreach ((double west, double east) in edges.Zip(edges.Skip(1)))
        {
            crossed.RemoveAll(box => box.MaxX <= west);
            while (waiting.TryPeek(out Box next) && next.MinX <= west)
            {
                crossed.Add(waiting.Dequeue());
            }

            double coveredUpTo = double.NegativeInfinity;
            foreach (Box box in crossed.OrderBy(box => box.MinY))
            {
                area += (east - west) * Math.Max(0, box.MaxY - Math.Max(box.MinY, coveredUpTo));
                coveredUpTo = Math.Max(coveredUpTo, box.MaxY);
            }
        }

        return area;
    }

    public Box Expand(double margin) =>
        IsEmpty ? Empty : new(MinX - margin, MinY - margin, MaxX + margin, MaxY + margin);

    public Box Union(Box other) => new(
        Math.Min(MinX, other.MinX), Math.Min(MinY, other.MinY), Math.Max(MaxX, other.MaxX), Math.Max(MaxY, other.MaxY));

    public Box Intersect(Box other) => !Intersects(other) ? Empty : new(
        Math.Max(MinX, other.MinX), Math.Max(MinY, other.MinY), Math.Min(MaxX, other.MaxX), Math.Min(MaxY, other.MaxY));

    /// <summary>The two sides of a line through the box: west and east of an X, or south and north of a Y.</summary>
    public Box[] Cut(bool atX, double position) => atX
        ? [this with { MaxX = position }, this with { MinX = position }]
        : [this with { MaxY = position }, this with { MinY = position }];

    public bool Intersects(Box other) =>
        MinX <= other.MaxX && other.MinX <= MaxX && MinY <= other.MaxY && other.MinY <= MaxY
        && !IsEmpty && !other.IsEmpty;

    public bool Contains(Box other) =>
        other.IsEmpty || (MinX <= other.MinX && other.MaxX <= MaxX && MinY <= other.MinY && other.MaxY <= MaxY);

    public bool Contains(double x, double y) => MinX <= x && x <= MaxX && MinY <= y && y <= MaxY;

    /// <summary>
    /// Without the east and north edges, so that of boxes that tile the plane exactly one owns a place.
    /// </summary>
    public bool Owns(double x, double y) => MinX <= x & x < MaxX & MinY <= y & y < MaxY;

    public double SquaredDistanceTo(Point2 point)
    {
        double beyondX = double.MaxNative(double.MaxNative(MinX - point.X, point.X - MaxX), 0);
        double beyondY = double.MaxNative(double.MaxNative(MinY - point.Y, point.Y - MaxY), 0);
        return beyondX * beyondX + beyondY * beyondY;
    }

    public override string ToString() =>
        FormattableString.Invariant($"{MinX:0.###},{MinY:0.###},{MaxX:0.###},{MaxY:0.###}");
}
