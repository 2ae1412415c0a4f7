using System.Runtime.CompilerServices;

namespace LidarGisBridge.PointClouds.Laz.Items;

/// <summary>How the magnitudes already coded for a point choose the models of its Y and Z.</summary>
internal static class CoordinateContexts
{
    public const int CountForX = 2;
    public const int CountForY = 22;
    public const int CountForZ = 20;

    /// <param name="single">1 for the only return of a pulse, else 0.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ForY(int single, int magnitudeX) => single + Least(magnitudeX & ~1, CountForY - 2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ForZ(int single, int magnitudeX, int magnitudeY) =>
        single + Least(((magnitudeX + magnitudeY) >> 1) & ~1, CountForZ - 2);

    /// <summary>The smaller of two small numbers. Inside a loop the JIT would compile Math.Min to a branch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Least(int first, int second) => second + ((first - second) & ((first - second) >> 31));
}
