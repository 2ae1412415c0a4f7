using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Inventory.Simulation;

/// <summary>One stand of a simulated forest: all land that is nearer to its centre than to any other.</summary>
/// <param name="Age">From -1 to 1, as is <paramref name="Species"/>.</param>
/// <param name="Stocking">The share of its trees that thinning has left.</param>
/// <param name="Stoutness">A factor on the diameters of all its stems, of which lidar sees nothing.</param>
internal sealed record Compartment(Point2 Center, double Age, double Species, double Stocking, double Stoutness);

/// <summary>The stands of a simulated forest, with one centre in each square of a lattice.</summary>
internal sealed class Compartments(int seed, double size)
{
    /// <summary>A stand has about two hectares.</summary>
    private const double UsualSpacing = 140;

    private const int Purpose = 20;

    private readonly int along = (int)Math.Max(2, Math.Round(size / UsualSpacing));

    /// <summary>From north to south.</summary>
    public IEnumerable<Compartment> All =>
        Enumerable.Range(0, along * along).Select(index => In(index % along, along - 1 - index / along));

    private double Spacing => size / along;

    public Compartment At(Point2 place)
    {
        (Compartment? nearest, double least) = (null, double.PositiveInfinity);
        for (int square = 0; square < 9; square++)
        {
            Compartment other = In(Near(place.X, square % 3), Near(place.Y, square / 3));
            double distance = other.Center.SquaredDistanceTo(place);
            (nearest, least) = distance < least ? (other, distance) : (nearest, least);
        }

        return nearest!;
    }

    private int Near(double coordinate, int step) => Math.Clamp((int)(coordinate / Spacing) + step - 1, 0, along - 1);

    /// <summary>
    /// A centre stays so near the middle of its square that only the nine squares around a place matter.
    /// </summary>
    private Compartment In(int column, int row)
    {
        var dice = new SplitMix64(seed, Purpose, column, row);
        return new Compartment(
            new Point2((column + dice.Between(0.15, 0.85)) * Spacing, (row + dice.Between(0.15, 0.85)) * Spacing),
            Age: dice.Between(-1, 1),
            Species: dice.Between(-1, 1),
            Stocking: dice.Between(0.65, 1),
            Stoutness: 1 + dice.Noise(0.03));
    }
}
