using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Tests.Support;

/// <summary>Point files with waveforms.</summary>
internal static class WaveformFiles
{
    /// <summary>
    /// Waveform i belongs to two returns at X = i, the first of which is at Z = 10 and on its second sample. Samples
    /// are 0.3 apart, and a volt is half a sample plus one.
    /// </summary>
    /// <param name="storage">wdp, wdz or inside.</param>
    public static void Write(string path, string storage, int bits, int[][] waves)
    {
        byte[][] packets = [.. waves.Select(wave => storage == "wdz" ? Compress(wave, bits) : Pack(wave, bits))];
        byte[] all = [.. packets.SelectMany(packet => packet)];
        byte[] descriptor = [(byte)bits, (byte)(storage == "wdz" ? 1 : 0), .. new byte[24]];
        descriptor.Set(2, waves[0].Length);
        descriptor.Set(6, 2000);
        descriptor.Set(10, 0.5);
        descriptor.Set(18, 1.0);
        VariableRecord[] records =
        [
            new("LASF_Spec", 100, "", descriptor),
            new("LASF_Spec", 65535, "", all) { IsExtended = true, HoldsWaveforms = true },
        ];

        Point[] points =
            [.. Enumerable.Range(0, 2 * waves.Length).Select(index => new Point(index / 2, 0, 10 - index % 2))];
        PointFile.Write(path, points, new PointFileStyle(Format: 4)
        {
            Amend =
                header => header with { Records = [.. header.Records, .. records[..(storage == "inside" ? 2 : 1)]] },
            Finish = columns => Refer(columns, packets),
        });
        if (storage != "inside")
        {
            File.WriteAllBytes(
                Path.ChangeExtension(path, storage), [.. new byte[VariableRecord.ExtendedHeadSize], .. all]);
        }
    }

    private static void Refer(PointColumns points, byte[][] packets)
    {
        for (int index = 0; index < points.Count; index++)
        {
            Span<byte> reference = points.Bytes(PointFields.WavePacket)[(index * PointColumns.WavePacketSize)..];
            reference[0] = 1;
            reference.Set(
                1, VariableRecord.ExtendedHeadSize + packets[..(index / 2)].Sum(packet => (long)packet.Length));
            reference.Set(9, packets[index / 2].Length);
            reference.Set(13, 2000f);
            reference.Set(25, 0.00015f);
        }
    }

    private static byte[] Pack(int[] wave, int bits) =>
        [.. wave.SelectMany(sample => BitConverter.GetBytes(sample)[..(bits / 8)])];

    private static byte[] Compress(int[] wave, int bits)
    {
        var encoder = new RangeEncoder(64);
        Pack(wave[..1], bits).CopyTo(encoder.Reserve(bits / 8));
        var model = new IntegerModel(ModelPool.Start<RangeEncoder>(), bits);
        for (int index = 1; index < wave.Length; index++)
        {
            model.Code(ref encoder, wave[index], wave[index - 1]);
        }

        encoder.CloseStream();
        using PooledArray<byte> bytes = encoder.Finish();
        return [.. bytes.Span];
    }
}
