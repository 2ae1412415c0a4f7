using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Inventory.Simulation;

/// <summary>
/// The ground, the lake and the trees of a made-up square of land, as functions of position in metres.
/// </summary>
internal sealed class Landscape(int seed, double size, StandType stand)
{
    public const double LakeLevel = 400;
    public const double TallestTree = 40;

    private readonly Waves hills = new(seed, 1, wavelength: 700);
    private readonly Waves hummocks = new(seed, 2, wavelength: 45);
    private readonly Waves ages = new(seed, 3, wavelength: 330);
    private readonly Waves species = new(seed, 4, wavelength: 260);
    private readonly Waves openings = new(seed, 5, wavelength: 110);
    private readonly Point2 lake = new(0.52 * size, 0.47 * size);
    private readonly double lakeRadius = Math.Min(0.09 * size, 120);

    public int Seed => seed;

    public double Size => size;

    public StandType Stand => stand;

    public Village? Village { get; set; }

    public PowerLine? PowerLine { get; set; }

    public Compartments Compartments { get; } = new(seed, size);

    /// <summary>The years since the first flight.</summary>
    public int Years { get; init; }

    public double PlotSize => stand.PlotSize;

    /// <summary>The ground stays within this of the lake's level.</summary>
    public double Relief => 70 + stand.Slope * size;

    private Aging Aging => field ??= new(seed, size, Compartments, Years);

    public bool IsLake(double x, double y) => BeyondShore(x, y) < 0;

    /// <summary>Returns the corners of the lake, if there is one, by halving rays from its middle.</summary>
    public Point2[] Shore() => !IsLake(lake.X, lake.Y) ? [] : [.. Enumerable.Range(0, 90).Select(ray =>
    {
        (double north, double east) = Math.SinCos(Math.Tau * ray / 90);
        double distance = 0;
        for (double step = lakeRadius; step > 0.01; step /= 2)
        {
            distance += IsLake(lake.X + east * (distance + step), lake.Y + north * (distance + step)) ? step : 0;
        }

        return new Point2(lake.X + east * distance, lake.Y + north * distance);
    })];

    public double GroundAt(double x, double y)
    {
        double inland = Math.Clamp(BeyondShore(x, y) / 150, 0, 1);
        return LakeLevel + Math.Sin(inland * Math.PI / 2) * (22 + 30 * hills.At(x, y) + 0.7 * hummocks.At(x, y))
            + stand.Slope * (y - lake.Y);
    }

    /// <summary>The share of the ground that shrubs cover, which is higher where the canopy opens.</summary>
    public double ShrubCoverAt(double x, double y) => Math.Clamp(0.2 + 0.3 * openings.At(x, y), 0, 1);

    public IEnumerable<Tree> AllTrees() => NumberedTrees().Select(each => each.Tree);

    /// <summary>A tree has the same number in every year.</summary>
    public IEnumerable<(long Number, Tree Tree)> NumberedTrees()
    {
        int along = (int)Math.Ceiling(size / PlotSize);
        return Enumerable.Range(0, along)
            .SelectMany(row => Enumerable.Range(0, along).Select(column => FirstTreeIn(column, row)))
            .OfType<Tree>()
            .Select((tree, index) => (Number: index + 1L, Tree: Aging.Apply(tree)))
            .Where(each => each.Tree is not null)!;
    }

    public Tree? TreeIn(int column, int row) => Aging.Apply(FirstTreeIn(column, row));

    private Tree? FirstTreeIn(int column, int row)
    {
        var dice = new SplitMix64(seed, 0, column, row);
        double x = Math.Round((column + 0.5 + dice.Between(-stand.Scatter, stand.Scatter)) * PlotSize, 2);
        double y = Math.Round((row + 0.5 + dice.Between(-stand.Scatter, stand.Scatter)) * PlotSize, 2);
        Compartment? own = stand.IsEvenAged ? Compartments.At(new Point2(x, y)) : null;
        (double age, double mixture) = own is null ? (ages.At(x, y), species.At(x, y)) : (own.Age, own.Species);
        double standHeight = Math.Clamp(stand.Height.Mean + stand.Height.Variation * age, 6, 34);
        bool isConifer = dice.Chance(stand.Conifers.Mean + stand.Conifers.Variation * mixture);

        // Taller stands have fewer stems, and broadleaves take more room.
        double stocking = (stand.Stocking - standHeight / 55) * (isConifer ? 1 : 0.6) * (own?.Stocking ?? 1)
            * (stand.HasOpenings && openings.At(x, y) > 0.62 ? 0.08 : 1);
        if (!new Box(0, 0, size, size).Owns(x, y) || BeyondShore(x, y) < 4 || !dice.Chance(stocking)
            || Village?.Clears(x, y) == true || PowerLine?.Clears(x, y) == true)
        {
            return null;
        }

        double height =
            Math.Round(
                standHeight * (dice.Chance(stand.Suppressed) ? dice.Between(0.3, 0.8) : dice.Between(0.82, 1.12)), 2);
        double radius = Math.Round(
            (0.7 + height * (isConifer ? 0.085 : 0.125)) * stand.CrownWidth * dice.Between(0.85, 1.1), 2);
        return new Tree(
            new Point2(x, y),
            GroundAt(x, y),
            height,
            Math.Min(radius, Tree.WidestRadius / 1.2),
            isConifer,
            dice.Between(0, Math.Tau));
    }

    /// <summary>A mountainside has no lake.</summary>
    private double BeyondShore(double x, double y) => stand.Slope > 0
        ? double.PositiveInfinity
        : double.Hypot((x - lake.X) / 1.3, y - lake.Y) - lakeRadius * (1 + 0.25 * openings.At(x, y));

    /// <summary>A smooth random field between -1 and 1: a few plane waves in random directions.</summary>
    private sealed class Waves(int seed, int purpose, double wavelength)
    {
        private const int Count = 4;

        private readonly (double East, double North, double Phase)[] waves =
            [.. Enumerable.Range(0, Count).Select(index =>
            {
                var dice = new SplitMix64(seed, purpose, index);
                (double north, double east) = Math.SinCos(Math.PI * (index + dice.Between(0, 1)) / Count);
                double frequency = Math.Tau / (wavelength * dice.Between(0.5, 1.5));
                return (frequency * east, frequency * north, dice.Between(0, Math.Tau));
            })];

        public double At(double x, double y)
        {
            double sum = 0;
            foreach ((double east, double north, double phase) in waves)
            {
                sum += Math.Sin(east * x + north * y + phase);
            }

            return sum / Count;
        }
    }
}
