namespace LidarGisBridge.Algorithms.Inventory.Simulation;

/// <summary>How trees grow in a simulated forest. Lengths are in metres.</summary>
/// <param name="PlotSize">Each square of this side has at most one tree.</param>
/// <param name="Scatter">How far a stem may be from the middle of its square, as a share of the side.</param>
/// <param name="Slope">Of the whole landscape, rising northwards.</param>
internal sealed record StandType(string Name, double PlotSize, double Scatter, double Slope)
{
    public static StandType[] All { get; } =
    [
        new("mixed", 4.5, 0.4, 0)
        {
            Height = (22, 13),
            Conifers = (0.6, 0.9),
            Stocking = 1.1,
            Suppressed = 0.2,
            HasOpenings = true,
        },
        new("mountain", 3.4, 0.5, 0.7)
        {
            Height = (27, 4),
            Conifers = (0.7, 0.3),
            Stocking = 1.15,
            Suppressed = 0.55,
            HasOpenings = true,
        },
        new("plantation", 2.8, 0.1, 0)
        {
            Height = (15, 4),
            Conifers = (1, 0),
            Stocking = 1.2,
            Suppressed = 0.05,
            CrownWidth = 0.85,
        },
        new("broadleaf", 9, 0.35, 0)
        {
            Height = (23, 6),
            Conifers = (0, 0),
            Stocking = 1.7,
            Suppressed = 0.1,
            CrownWidth = 1.5,
        },
        new("managed", 4.2, 0.4, 0)
        {
            Height = (20, 13),
            Conifers = (0.8, 0.25),
            Stocking = 1.35,
            Suppressed = 0.15,
            IsEvenAged = true,
        },
    ];

    /// <summary>Of the dominant trees: the mean, and how far it varies from place to place.</summary>
    public (double Mean, double Variation) Height { get; private init; }

    /// <summary>Their share, in the same way.</summary>
    public (double Mean, double Variation) Conifers { get; private init; }

    /// <summary>The chance that a square has a tree, before allowing for the room that tall ones take.</summary>
    public double Stocking { get; private init; }

    /// <summary>The share of trees that stay well under the canopy.</summary>
    public double Suppressed { get; private init; }

    public double CrownWidth { get; private init; } = 1;

    public bool HasOpenings { get; private init; }

    /// <summary>Whether age, species and stocking change at the borders of stands, instead of gradually.</summary>
    public bool IsEvenAged { get; private init; }
}
