using CsCheck;

namespace LidarGisBridge.Tests.Support;

internal static class Property
{
    /// <summary>
    /// Checks generated cases. CsCheck's own runner seeds only its first case, so each is drawn from a numbered stream
    /// here, and a failure names the number.
    /// </summary>
    public static void Check<T>(this Gen<T> generator, int cases, Action<T> assert)
    {
        for (uint number = 1; number <= cases; number++)
        {
            T value = generator.Generate(new PCG(number, 0x9E3779B97F4A7C15 * number), null, out _);
            try
            {
                assert(value);
            }
            catch (Exception error)
            {
                throw new InvalidOperationException($"Case {number} failed: {CsCheck.Check.Print(value)}", error);
            }
        }
    }
}
