using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Inventory.Simulation;

/// <summary>Changes the echoes of a pulse through the forest for what has been built in its way.</summary>
internal static class BuiltEchoes
{
    /// <summary>Returns the new number of echoes.</summary>
    /// <param name="echoes">From the top down, with room for as many as a pulse can have.</param>
    public static int Add(Landscape landscape, Ray ray, Span<Echo> echoes, int count, ref SplitMix64 dice)
    {
        List<Echo> all = [.. echoes[..count]];
        if (landscape.Village?.Meets(ray) is { } surface && all.RemoveAll(echo => echo.Z < surface + 0.3) > 0)
        {
            all.Add(EchoAt(ray, surface + dice.Noise(0.03), PointClasses.Building, 0.6));
        }

        foreach ((double elevation, byte kind) in landscape.PowerLine?.Meets(ray) ?? [])
        {
            all.Add(EchoAt(ray, elevation + dice.Noise(0.03), kind, 0.1));
        }

        count = 0;
        foreach (Echo echo in all.OrderByDescending(echo => echo.Z))
        {
            if (count == 0 || (count < echoes.Length && echo.Z < echoes[count - 1].Z - Scanner.DeadZone))
            {
                echoes[count++] = echo;
            }
        }

        return count;
    }

    private static Echo EchoAt(Ray ray, double elevation, byte kind, double strength)
    {
        Point3 position = ray.At(elevation);
        return new Echo(position.X, position.Y, position.Z, kind, strength);
    }
}
