namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>Finds buildings, wires and towers from the shape of the points alone.</summary>
internal static class StructureSearch
{
    /// <summary>
    /// How far away, in metres, points still bear on the class of a point. A roof or a wire that runs on for so far has
    /// passed every test of size, so a chunk with this buffer judges it as it would judge the whole.
    /// </summary>
    public const double Reach = 40;

    public const int BytesPerPoint = 160;

    /// <summary>The side of the smallest cells that it holds, in metres.</summary>
    public const double FinestCell = 0.5;

    /// <summary>Sets <see cref="Site.Classes"/>.</summary>
    public static void Mark(Site site, CancellationToken cancellation)
    {
        if (site.Count == 0)
        {
            return;
        }

        Buildings.Mark(site);
        cancellation.ThrowIfCancellationRequested();
        if (Wires.Find(site) is { } wires)
        {
            wires.MarkPointsOn();
            Towers.Mark(site, wires);
            wires.MarkPointsBeside();
        }

        if (site.Classes.AsSpan().ContainsAnyExcept((byte)0))
        {
            Remnants.Mark(site);
        }
    }
}
