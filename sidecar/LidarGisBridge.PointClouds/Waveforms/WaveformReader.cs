using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Waveforms;

/// <summary>The waveforms of a point file: inside it, or beside it in a .wdp or a compressed .wdz.</summary>
internal sealed class WaveformReader
{
    /// <summary>A .wdz cannot state more, and no sensor records as many.</summary>
    private const int MostSamples = ushort.MaxValue;

    private readonly string name;
    private readonly Dictionary<int, WaveDescriptor> descriptors;
    private readonly IByteSource packets;
    private readonly long start;

    public WaveformReader(IByteSource file, LasHeader header, CancellationToken cancellation)
    {
        name = file.Name;
        descriptors = DescriptorsOf(file.Name, header);
        start = new LasHeaderReader(file, []).WaveformOffset;
        packets = start > 0
            ? file
            : OpenBeside(descriptors.Values.Any(each => each.IsCompressed) ? ".wdz" : ".wdp", cancellation);
    }

    /// <summary>Refuses a file without waveforms.</summary>
    public static Dictionary<int, WaveDescriptor> DescriptorsOf(string name, LasHeader header) =>
        header.Layout.Fields.HasFlag(PointFields.WavePacket) && WaveDescriptor.Of(header) is { Count: > 0 } found
            ? found
            : throw new PointCloudException(
                $"{name} has no waveforms; give a file of point format 4, 5, 9 or 10 with waveform descriptors.");

    public WaveDescriptor DescriptorOf(WavePacket packet) =>
        descriptors.GetValueOrDefault(packet.Descriptor) is { Bits: 8 or 16, SampleCount: > 0 and <= MostSamples } sound
            ? sound
            : throw PointCloudException.Damaged(
                name, $"waveform descriptor {packet.Descriptor} is missing or impossible");

    /// <summary>The samples as they are stored.</summary>
    public int[] Read(WavePacket packet)
    {
        WaveDescriptor descriptor = DescriptorOf(packet);
        int[] samples = new int[descriptor.SampleCount];
        int width = descriptor.Bits / 8;

        // Coding can make noise longer, but not by this much.
        int length = descriptor.IsCompressed
            ? (int)Math.Min(packet.Size, 8 * samples.Length + 64)
            : width * samples.Length;
        if (packet.Offset < 0 || packet.Offset > packets.Length - start - length || length < width)
        {
            throw PointCloudException.Damaged(packets.Name, $"it has no waveform at byte {packet.Offset:N0}");
        }

        byte[] bytes = new byte[length + RangeDecoder.Lookahead];
        packets.Read(start + packet.Offset, bytes.AsSpan(0, length));
        for (int index = 0; index < (descriptor.IsCompressed ? 1 : samples.Length); index++)
        {
            samples[index] = width == 1 ? bytes[index] : bytes.Get<ushort>(2 * index);
        }

        return descriptor.IsCompressed && samples.Length > 1
            ? Decode(bytes, length, descriptor.Bits, samples)
            : samples;
    }

    private int[] Decode(byte[] bytes, int length, int bits, int[] samples)
    {
        try
        {
            var decoder = new RangeDecoder(bytes, bits / 8, length);
            var model = new IntegerModel(ModelPool.Start<RangeDecoder>(), bits);
            for (int index = 1; index < samples.Length; index++)
            {
                samples[index] = model.Code(ref decoder, 0, samples[index - 1]) & ((1 << bits) - 1);
            }

            return samples;
        }
        catch (InvalidDataException error)
        {
            throw PointCloudException.Damaged(packets.Name, "a waveform cannot be decoded", error);
        }
    }

    private IByteSource OpenBeside(string extension, CancellationToken cancellation) =>
        Companions.TryOpen(name, extension, cancellation) ?? throw new PointCloudException(
            $"{Path.ChangeExtension(Locations.FileNameOf(name), extension)}, which holds the waveforms of {name}, is "
            + "missing; put it beside that file.");
}
