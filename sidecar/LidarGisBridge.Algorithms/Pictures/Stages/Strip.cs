using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Pictures.Stages;

/// <summary>The ground within half a width of a line, cut off square at the line's two ends.</summary>
internal sealed class Strip
{
    private readonly Leg[] legs;

    /// <param name="corners">At least two of them must differ.</param>
    public Strip(IReadOnlyList<Point2> corners, double width)
    {
        var found = new List<Leg>();
        foreach ((Point2 from, Point2 to) in corners.Zip(corners.Skip(1)).Where(pair => pair.First != pair.Second))
        {
            found.Add(new Leg(from, to, Length, Math.Sqrt(from.SquaredDistanceTo(to))));
            Length += found[^1].Length;
        }

        (legs, Width) = ([.. found], width);
    }

    private Strip(Strip whole, Leg[] legs) => (this.legs, Length, Width) = (legs, whole.Length, whole.Width);

    public double Length { get; }

    public double Width { get; }

    public static JobException HoldsNoPoints() =>
        new("No point lies in the transect; move it onto the survey, or give a larger width.");

    public Box Bounds => Box.Around(legs.Select(BoxAround));

    public bool Touches(Box box) => Near(box).legs.Length > 0;

    /// <summary>The same strip for places in the box, and quicker if the line has many corners.</summary>
    public Strip Near(Box box) => new(this, [.. legs.Where(leg => BoxAround(leg).Intersects(box))]);

    /// <summary>The distance along the line as X and to the left of it as Y, or null outside the strip.</summary>
    public Point2? Straighten(Point2 place)
    {
        Point2? nearest = null;
        double least = double.BitIncrement(Width / 2);
        foreach (Leg leg in legs)
        {
            (double along, double left) = leg.Measure(place);
            double onLeg = Math.Clamp(along, 0, leg.Length);
            double distance = double.Hypot(along - onLeg, left);
            bool isPastAnEnd = (leg.Start == 0 && along < 0)
                || (leg.Start + leg.Length == Length && along > leg.Length);
            if (distance < least && !isPastAnEnd)
            {
                (least, nearest) = (distance, new Point2(leg.Start + onLeg, left));
            }
        }

        return nearest;
    }

    private Box BoxAround(Leg leg) => Box.Around([leg.From, leg.To]).Expand(Width / 2);

    /// <param name="Start">The length of the legs before it.</param>
    private readonly record struct Leg(Point2 From, Point2 To, double Start, double Length)
    {
        public (double Along, double Left) Measure(Point2 place)
        {
            (double east, double north) = ((To.X - From.X) / Length, (To.Y - From.Y) / Length);
            (double x, double y) = (place.X - From.X, place.Y - From.Y);
            return (x * east + y * north, y * east - x * north);
        }
    }
}
