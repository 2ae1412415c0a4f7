using System.Runtime.CompilerServices;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>The values a coordinate can take: integer × scale + offset.</summary>
internal readonly record struct Axis(double Scale, double Offset)
{
    public double ToCoordinate(double steps) => steps * Scale + Offset;

    public double ToSteps(double coordinate) => (coordinate - Offset) / Scale;

    /// <summary>
    /// The nearest whole step, halves upwards. The small bias keeps a value that is a half on paper from falling either
    /// way with the rounding errors of different offsets.
    /// </summary>
    public static double Round(double steps) => Math.Floor(steps + 0.500001);

    /// <summary>Rounds coordinates to steps. False when one of them does not fit in 32 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryStore(ReadOnlySpan<double> coordinates, Span<int> steps)
    {
        bool fits = true;
        for (int index = 0; index < coordinates.Length; index++)
        {
            double rounded = Round(ToSteps(coordinates[index]));
            fits &= rounded >= int.MinValue & rounded <= int.MaxValue;
            steps[index] = double.ConvertToIntegerNative<int>(rounded);
        }

        return fits;
    }

    /// <summary>Stores the same coordinates on another axis. False when one of them does not fit in 32 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryConvert(Span<int> steps, Axis target)
    {
        double factor = Scale / target.Scale;
        double shift = target.ToSteps(Offset);
        bool fits = true;
        foreach (ref int value in steps)
        {
            double converted = Round(value * factor + shift);
            fits &= converted >= int.MinValue & converted <= int.MaxValue;
            value = double.ConvertToIntegerNative<int>(converted);
        }

        return fits;
    }
}
