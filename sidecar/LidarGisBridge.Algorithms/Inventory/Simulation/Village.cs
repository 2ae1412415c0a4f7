using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Inventory.Simulation;

/// <summary>Rows of houses in the north-west of a landscape, with some trees left standing between them.</summary>
internal sealed class Village
{
    private const double PlotSize = 26;
    private const int MostPlotsAlong = 5;

    /// <summary>A stem stands no nearer to a wall, so that only crowns reach over a roof.</summary>
    private const double Garden = 3.5;

    private readonly House[] houses;
    private readonly Box box;

    public Village(Landscape landscape)
    {
        int along = Math.Clamp((int)(0.4 * landscape.Size / PlotSize), 1, MostPlotsAlong);
        box = Box.Around(new Point2(0.25 * landscape.Size, 0.76 * landscape.Size)).Expand(along * PlotSize / 2);
        houses = [.. Enumerable.Range(0, along * along).Select(plot => new House(
            landscape,
            new Point2(box.MinX + (plot % along + 0.5) * PlotSize, box.MinY + (plot / along + 0.5) * PlotSize),
            plot))];
    }

    /// <summary>Whether a tree has been felled for the village, as three in four within it have.</summary>
    public bool Clears(double x, double y) => box.Contains(x, y)
        && ((long)(100 * (x + y)) % 4 != 0 || houses.Any(house => house.IsWithin(Garden, x, y)));

    /// <summary>Returns the elevation at which a ray meets a house, if it does.</summary>
    public double? Meets(Ray ray) =>
        box.Expand(PlotSize).Contains(ray.Foot.X, ray.Foot.Y) ? houses.Max(house => house.Meets(ray)) : null;

    /// <summary>A convex solid with four walls, and in turn a gabled, a hipped or a flat roof.</summary>
    private sealed class House
    {
        private readonly Point3 centre;

        /// <summary>The house lies where <c>Outwards · (position - centre) &lt;= Limit</c> for all. Walls come first.
        /// </summary>
        private readonly List<(Point3 Outwards, double Limit)> sides = [];

        public House(Landscape landscape, Point2 place, int number)
        {
            var dice = new SplitMix64(landscape.Seed, -2, number);
            (double north, double east) = Math.SinCos(dice.Between(0, Math.PI));
            (Point3 lengthways, Point3 crossways) = (new Point3(east, north, 0), new Point3(-north, east, 0));
            (double halfLength, double halfWidth) = (dice.Between(5, 8), dice.Between(3.5, 5));
            double uphill = landscape.Stand.Slope * halfLength;
            centre = new Point3(place, landscape.GroundAt(place.X, place.Y) + uphill + dice.Between(3.5, 6.5));
            sides.AddRange(
                (lengthways, halfLength), (-1 * lengthways, halfLength), (crossways, halfWidth),
                (-1 * crossways, halfWidth));

            double pitch = number % 3 == 2 ? 0 : dice.Between(0.4, 0.9);
            sides.AddRange([.. sides.Skip(number % 3 == 1 ? 0 : 2)
                .Select(wall => (pitch * wall.Outwards + new Point3(0, 0, 1), pitch * wall.Limit))]);
        }

        public bool IsWithin(double distance, double x, double y) =>
            sides.Take(4).All(wall => wall.Outwards.Dot(new Point3(x, y, 0) - centre) < wall.Limit + distance);

        public double? Meets(Ray ray)
        {
            (double lowest, double highest) = (0, double.PositiveInfinity);
            foreach ((Point3 outwards, double limit) in sides)
            {
                double rate = outwards.Dot(ray.Up);
                double crossing = (limit - outwards.Dot(ray.Foot - centre)) / rate;
                (lowest, highest) = double.IsNegative(rate)
                    ? (Math.Max(lowest, crossing), highest)
                    : (lowest, Math.Min(highest, crossing));
            }

            return lowest < highest ? ray.Foot.Z + highest : null;
        }
    }
}
