using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Inventory.Simulation;

/// <summary>What some years do to a simulated forest: growth, two clear-cuts, and the death of single trees.</summary>
internal sealed class Aging(int seed, double size, Compartments compartments, int years)
{
    public const int MostYears = 20;

    private const int Purpose = 40;
    private const double DeathsPerYear = 0.002;

    /// <summary>The corners are shares of the landscape's side.</summary>
    private static readonly (int Year, Box Place)[] ClearCuts =
        [(1, new Box(0.68, 0.62, 0.92, 0.86)), (8, new Box(0.08, 0.3, 0.3, 0.52))];

    /// <summary>Returns null for a tree that is gone. A crown keeps its shape, since it dies back from below.</summary>
    public Tree? Apply(Tree? tree)
    {
        if (tree is null || years == 0)
        {
            return tree;
        }

        (double x, double y) = tree.Position;
        var dice = new SplitMix64(seed, Purpose, (long)(100 * x), (long)(100 * y));
        if (dice.Chance(DeathsPerYear * years)
            || Array.Exists(ClearCuts, cut => years >= cut.Year && cut.Place.Contains(x / size, y / size)))
        {
            return null;
        }

        // Young stands grow 0.45 m a year, and old ones 0.15 m.
        double growth = years * (0.3 - 0.15 * compartments.At(tree.Position).Age) * dice.Between(0.8, 1.2);
        return tree with { Height = Math.Round(Math.Min(tree.Height + growth, Landscape.TallestTree), 2) };
    }
}
