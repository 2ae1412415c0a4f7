using CsCheck;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Tests.Engine;

public class PackingTests
{
    private static readonly Axis Millimetres = new(0.001, 1234.5);

    [Fact]
    public void Places_come_back_whatever_their_distances() => Gen
        .OneOf(Gen.Int[1, 3], Gen.Int[253, 257], Gen.Int[509, 511], Gen.Int[1, 50_000])
        .Array[0, 40]
        .Check(300, distances =>
        {
            int[] places = [.. distances.Select((_, index) => distances.Take(index + 1).Sum() - 1)];
            int[] read = new int[places.Length];

            WriteAndRead(writer => writer.WritePlaces(places), reader => reader.ReadPlaces(read));

            Assert.Equal(places, read);
        });

    [Theory]
    [InlineData(0)]
    [InlineData(700)]
    public void Places_without_gaps_take_five_bytes_in_all(int first)
    {
        int[] places = [.. Enumerable.Range(first, 1000)];
        int[] read = new int[places.Length];

        Assert.Equal(5, WriteAndRead(writer => writer.WritePlaces(places), reader => reader.ReadPlaces(read)));
        Assert.Equal(places, read);
    }

    [Fact]
    public void Elevations_take_four_bytes_each() => Gen.Int.Array[0, 40].Check(100, others =>
    {
        int[] steps = [int.MinValue, int.MaxValue, .. others];
        Assert.Equal(2 + 4 * steps.Length, Pack([.. steps.Select(step => Millimetres.ToCoordinate(step))]));
    });

    [Theory]
    [InlineData(-20, 65_535, 2 + 4 + 2 * 3)]
    [InlineData(-20, 65_536, 2 + 4 * 3)]
    [InlineData(int.MinValue, 1, 2 + 4 + 2 * 3)]
    [InlineData(int.MaxValue - 9, 9, 2 + 4 + 2 * 3)]
    public void Close_elevations_take_two_bytes_each(int least, int spread, int byteCount)
    {
        int[] steps = [least + spread, least, least + spread / 2];
        Assert.Equal(byteCount, Pack([.. steps.Select(step => Millimetres.ToCoordinate(step))]));
    }

    [Fact]
    public void No_elevations_come_back_as_none() => Assert.InRange(Pack([]), 1, 6);

    [Theory]
    [InlineData(1234.5004)]
    [InlineData(1e12)]
    [InlineData(-0.0)]
    [InlineData(double.NaN)]
    [InlineData(double.NegativeInfinity)]
    public void A_number_that_is_no_step_keeps_every_bit(double odd) => Assert.Equal(1 + 8 * 2, Pack([1234.5, odd]));

    /// <summary>Checks that the values come back, and returns the bytes that they took.</summary>
    private static long Pack(double[] values)
    {
        double[] read = new double[values.Length];
        long length = WriteAndRead(
            writer => writer.WriteNumbers(values, Millimetres), reader => reader.ReadNumbers(read, Millimetres));
        Assert.Equal(values.Select(BitConverter.DoubleToInt64Bits), read.Select(BitConverter.DoubleToInt64Bits));
        return length;
    }

    private static long WriteAndRead(Action<BinaryWriter> write, Action<BinaryReader> read)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        using var reader = new BinaryReader(stream);
        write(writer);
        stream.Position = 0;
        read(reader);
        Assert.Equal(stream.Length, stream.Position);
        return stream.Length;
    }
}
