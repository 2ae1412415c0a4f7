using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>What the pulses of both flights say about the trees of a region. Heights are in centimetres.</summary>
internal sealed class TreeEvidence : IDisposable
{
    private const double TopRadiusMetres = 1.5;
    private const int WidestInRadii = 3;
    private const int LeastDifference = 100;
    private const double Chance = 1e-3;

    private readonly EchoScale scale;
    private readonly EchoGrid earlier;
    private readonly EchoGrid later;
    private readonly Raster canopy;
    private readonly int radius;
    private readonly PulsePairs pulses = new();

    /// <param name="canopy">The bands of <see cref="CanopyChange"/>.</param>
    public TreeEvidence(Chunk chunk, Box region, AlignedFlights flights, RasterStage canopy)
    {
        scale = flights.Scale;
        radius = RadiusFor(scale);
        CellWindow window = scale.Grid.Touching(region);
        this.canopy = chunk.Read(canopy, window);
        window = window.Expand(WidestInRadii * radius / EchoScale.StepsPerCell + 2);
        (earlier, later) = (flights.ReadEarlier(window), flights.Later.Echoes.Read(window));
    }

    public bool IsCovered(Point2 place) => IsMarked(place, CanopyChange.CoveredBand);

    /// <summary>A single tree can fall and leave too small a gap for a loss, so its top is tested as well.</summary>
    public bool HasGone(Point2 place) => IsMarked(place, CanopyChange.LossBand)
        || StandsAlone(place, radius / 2, pulses.Earlier, pulses.Later)
        || StandsAlone(place, radius, pulses.Earlier, pulses.Later);

    /// <summary>Sparse flights need a wider circle to be sure.</summary>
    public bool HasAppeared(Point2 place) => StandsAlone(place, radius, pulses.Later, pulses.Earlier)
        || StandsAlone(place, 2 * radius, pulses.Later, pulses.Earlier);

    /// <summary>Returns the highest pulse of each flight at a top, or null if it has none there.</summary>
    public (int? Earlier, int? Later) HighestAt(Point2 place)
    {
        Gather(place, radius);
        static int? HighestOf(List<Echo> found) => found.Count > 0 ? PulsePairs.HighestOf(found) : null;
        return (HighestOf(pulses.Earlier), HighestOf(pulses.Later));
    }

    /// <summary>
    /// Returns both heights of a tree that has survived. Their difference is taken at the same density, and their level
    /// from the denser flight, which comes nearer to the top.
    /// </summary>
    public (int? Earlier, int? Later) HeightsAt(Point2 place)
    {
        for (int times = 1; times <= WidestInRadii; times++)
        {
            Gather(place, times * radius);
            if (pulses.Count >= PulsePairs.Fewest)
            {
                (int before, int after) = pulses.Highest();
                int missed = Math.Max(
                    PulsePairs.HighestOf(pulses.Earlier) - before, PulsePairs.HighestOf(pulses.Later) - after);
                int? own = HighestAt(place).Earlier;

                // A wider circle can hold a taller neighbour, whose growth stands in for the tree's own.
                int level = times > 1 && own is { } top ? top : before + missed;
                return (level, Math.Max(0, level + after - before));
            }
        }

        return (HighestAt(place).Earlier, null);
    }

    public void Dispose()
    {
        earlier.Dispose();
        later.Dispose();
    }

    private static int RadiusFor(EchoScale scale) =>
        (int)(TopRadiusMetres / Math.Min(scale.CellMetres, 1) * EchoScale.StepsPerCell);

    private bool IsMarked(Point2 place, int band) =>
        canopy.At(scale.Grid.ColumnOf(place.X), scale.Grid.RowOf(place.Y), band) > 0;

    /// <summary>Whether one flight shows canopy at a place, and the other surely does not.</summary>
    private bool StandsAlone(Point2 place, int distance, List<Echo> own, List<Echo> other)
    {
        Gather(place, distance);
        int rest = PulsePairs.HighestOf(other);
        return rest < LostCanopy.ShareLeft * PulsePairs.HighestOf(own) && PulsePairs.IsRare(
            own.Count(pulse => pulse.Height > rest + LeastDifference), own.Count, other.Count, Chance);
    }

    private void Gather(Point2 place, int distance)
    {
        var centre = new Echo(
            (int)(scale.Steps.ColumnOf(place.X) - (later.Window.Column << EchoScale.CellBits)),
            (int)(scale.Steps.RowOf(place.Y) - (later.Window.Row << EchoScale.CellBits)),
            0);
        earlier.GatherNear(centre, distance, pulses.Earlier);
        later.GatherNear(centre, distance, pulses.Later);
    }
}
