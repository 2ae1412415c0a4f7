using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Inventory.Simulation;

internal readonly record struct Echo(double X, double Y, double Z, byte Class, double Strength);

/// <param name="Angle">From the vertical, in degrees; positive to the east.</param>
internal readonly record struct Pulse(int Line, double Time, double Angle, bool SweepsEast);

/// <summary>Some sweeps of one flight line: the pulses whose numbers across and along it lie in a window.</summary>
internal readonly record struct Strip(int Line, CellWindow Pulses);

/// <summary>An aircraft that flies north along parallel lines, with a mirror that sweeps from side to side.</summary>
internal sealed class Scanner(Landscape landscape, double density)
{
    public const int MostEchoes = 4;

    /// <summary>How far noise can lie above or below the ground.</summary>
    public const double NoiseRange = 150;

    private const double Altitude = 600;
    private const double LineSpacing = 200;
    private const double Swath = 260;
    private const double Speed = 60;

    /// <summary>An echo lies no further than this from where its pulse meets the ground.</summary>
    private const double Lean = Landscape.TallestTree * Swath / 2 / Altitude + 1;

    /// <summary>A receiver cannot tell echoes apart that are closer than this.</summary>
    public const double DeadZone = 1.5;

    private readonly double spacing = 1 / Math.Sqrt(density);

    public delegate void Receiver(Pulse pulse, ReadOnlySpan<Echo> echoes);

    public Landscape Landscape => landscape;

    public string Identity => $"{landscape.Seed} {landscape.Size} {landscape.Stand.Name} {density}"
        + $" {landscape.Years} {landscape.Village is not null} {landscape.PowerLine is not null}";

    /// <summary>In adjusted standard GPS time. The first flight is in March 2021.</summary>
    private double StartTime => 3e8 + landscape.Years * 365 * 86_400.0;

    private long PulsesAcross => (long)(Swath / spacing);

    /// <summary>All pulses that can have an echo in the box, in the order of their times.</summary>
    public IEnumerable<Strip> StripsOver(Box box, int pulsesPerStrip)
    {
        for (int line = 0; WestOf(line) < box.MaxX + Lean; line++)
        {
            var pulses = CellWindow.Between(
                Math.Max(0, (long)((box.MinX - Lean - WestOf(line)) / spacing) - 1),
                (long)(box.MinY / spacing) - 1,
                Math.Min(PulsesAcross, (long)((box.MaxX + Lean - WestOf(line)) / spacing) + 2),
                (long)(box.MaxY / spacing) + 2);
            foreach (CellWindow part in pulses.Split(
                pulses.Width, Math.Max(1, pulsesPerStrip / Math.Max(1, pulses.Width))))
            {
                yield return new Strip(line, part);
            }
        }
    }

    public void Fly(Strip strip, Receiver receive)
    {
        CellWindow pulses = strip.Pulses;
        double west = WestOf(strip.Line);
        var stand = new Stand(landscape, new Box(
            west + pulses.Column * spacing,
            pulses.Row * spacing,
            west + pulses.EndColumn * spacing,
            pulses.EndRow * spacing));
        Span<Echo> echoes = stackalloc Echo[MostEchoes];
        for (int index = 0; index < pulses.CellCount; index++)
        {
            (long across, long sweep) = pulses.CellAt(index);
            bool sweepsEast = sweep % 2 == 0;
            across = sweepsEast ? across : pulses.EndColumn - 1 - (across - pulses.Column);
            var dice = new SplitMix64(landscape.Seed, -1 - landscape.Years, strip.Line, sweep, across);
            double along = sweep + (sweepsEast ? across : PulsesAcross - 1 - across) / (double)PulsesAcross;
            double x = west + (across + dice.Between(0.2, 0.8)) * spacing;
            double slope = (x - west - Swath / 2) / Altitude;
            int count = Trace(x, (along + dice.Between(-0.2, 0.2)) * spacing, slope, stand, ref dice, echoes);
            double time = StartTime + strip.Line * (landscape.Size / Speed + 120) + along * spacing / Speed;
            receive(
                new Pulse(strip.Line, time, double.RadiansToDegrees(Math.Atan(slope)), sweepsEast), echoes[..count]);
        }
    }

    private static double WestOf(int line) => (line + 0.4) * LineSpacing - Swath / 2;

    /// <summary>
    /// Follows a pulse down through the crowns to where it would meet the ground. Returns its echo count.
    /// </summary>
    private int Trace(double x, double y, double slope, Stand stand, ref SplitMix64 dice, Span<Echo> echoes)
    {
        double ground = landscape.GroundAt(x, y);
        if (dice.Chance(2e-5))
        {
            bool isBird = dice.Chance(0.5);
            double offset = isBird ? dice.Between(60, NoiseRange) : -dice.Between(5, 30);
            echoes[0] = new Echo(x, y, ground + offset, isBird ? PointClasses.HighNoise : PointClasses.LowNoise, 0.02);
            return 1;
        }

        (int count, double energy, double ceiling) = (0, 1, double.MaxValue);
        foreach (double surface in stand.SurfacesOver(x, y, ground, slope))
        {
            // Most pulses return from just inside a crown, and a few from deep within it.
            double z = surface + Math.Log(dice.Between(1e-4, 1)) * (dice.Chance(0.25) ? 2.5 : 0.4);
            if (z < ceiling && z > ground + 0.5 && count < MostEchoes - 1 && energy > 0.2 && dice.Chance(0.93))
            {
                double taken = energy * dice.Between(0.45, 1);
                echoes[count++] = new Echo(x - slope * (z - ground), y, z, PointClasses.Unclassified, taken);
                (energy, ceiling) = (energy - taken, z - DeadZone);
            }
        }

        if (energy > 0.2 && Floor(x, y, ground, energy, ref dice) is { } last && last.Z < ceiling)
        {
            echoes[count++] = last;
        }

        return landscape is { Village: null, PowerLine: null }
            ? count
            : BuiltEchoes.Add(landscape, new Ray(new(x, y, ground), slope), echoes, count, ref dice);
    }

    /// <summary>Water mirrors most pulses away.</summary>
    private Echo? Floor(double x, double y, double ground, double energy, ref SplitMix64 dice)
    {
        if (landscape.IsLake(x, y))
        {
            return dice.Chance(0.03)
                ? new Echo(x, y, ground + dice.Noise(0.01), PointClasses.Water, 0.1 * energy)
                : null;
        }

        return dice.Chance(landscape.ShrubCoverAt(x, y))
            ? new Echo(x, y, ground + dice.Between(0.2, 1.6), PointClasses.Unclassified, 0.7 * energy)
            : new Echo(x, y, ground + dice.Noise(0.03), PointClasses.Ground, energy);
    }

    /// <summary>The trees around a strip, looked up once for all its pulses.</summary>
    private sealed class Stand
    {
        private readonly double plotSize;
        private readonly CellWindow plots;
        private readonly Tree?[] trees;
        private readonly List<double> surfaces = [];

        public Stand(Landscape landscape, Box pulses)
        {
            plotSize = landscape.PlotSize;
            plots = PlotsIn(pulses.Expand(Tree.WidestRadius + Lean + 2 * landscape.PlotSize));
            trees = [.. Enumerable.Range(0, plots.CellCount)
                .Select(plots.CellAt)
                .Select(plot => landscape.TreeIn((int)plot.Column, (int)plot.Row))];
        }

        /// <summary>Where a slanting ray enters each crown, from the top down.</summary>
        public List<double> SurfacesOver(double x, double y, double ground, double slope)
        {
            surfaces.Clear();
            Box ray = Box.Around([new Point2(x, y), new Point2(x - slope * Landscape.TallestTree, y)]);
            CellWindow near = PlotsIn(ray.Expand(Tree.WidestRadius)).Intersect(plots);
            for (long row = near.Row; row < near.EndRow; row++)
            {
                foreach (Tree? tree in trees.AsSpan(plots.IndexOf(near.Column, row), (int)near.Width))
                {
                    double? rough =
                        tree?.SurfaceAt(x - slope * (tree.Foot + tree.Height - tree.CrownLength / 2 - ground), y);
                    if (rough is { } first)
                    {
                        surfaces.Add(tree!.SurfaceAt(x - slope * (first - ground), y) ?? first);
                    }
                }
            }

            surfaces.Sort((first, second) => second.CompareTo(first));
            return surfaces;
        }

        private CellWindow PlotsIn(Box box)
        {
            long PlotOf(double coordinate) => (long)Math.Floor(coordinate / plotSize);
            return CellWindow.Between(PlotOf(box.MinX), PlotOf(box.MinY), PlotOf(box.MaxX) + 1, PlotOf(box.MaxY) + 1);
        }
    }
}
