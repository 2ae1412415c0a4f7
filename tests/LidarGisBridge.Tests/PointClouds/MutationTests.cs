using CsCheck;
using LidarGisBridge.Fuzz;

namespace LidarGisBridge.Tests.PointClouds;

/// <summary>A quick, repeatable part of what tests/fuzz/run does.</summary>
public class MutationTests
{
    public static TheoryData<string> Names => [.. Parsers.ByName.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Mutated_input_is_read_or_refused_but_never_crashes(string parser)
    {
        byte[][] seeds = Seeds.For(parser);
        Assert.All(seeds, seed => Assert.True(Parsers.Try(parser, seed)));

        Gen.Int.Check(
            parser is "las" or "laz" ? 1000 : 300, seed => Parsers.Try(parser, Mutate(seeds, new Random(seed))));
    }

    private static byte[] Mutate(byte[][] seeds, Random random)
    {
        byte[] bytes = [.. seeds[random.Next(seeds.Length)]];
        for (int left = random.Next(1, 4); left > 0; left--)
        {
            int at = random.Next(bytes.Length);
            byte[] choices = [0, byte.MaxValue, (byte)random.Next(256), bytes[random.Next(bytes.Length)]];
            bytes[at] = choices[random.Next(choices.Length)];
        }

        return random.Next(10) == 0 ? bytes[..random.Next(bytes.Length)] : bytes;
    }
}
