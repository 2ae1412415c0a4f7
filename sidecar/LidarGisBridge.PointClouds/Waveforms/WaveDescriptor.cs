using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Waveforms;

/// <summary>How the waveforms of one index are sampled and stored.</summary>
/// <param name="Spacing">Picoseconds from one sample to the next.</param>
internal sealed record WaveDescriptor(
    int Bits, bool IsCompressed, long SampleCount, uint Spacing, double Gain, double Offset)
{
    private const int Size = 26;
    private const int FirstRecordId = 100;

    /// <summary>A file's descriptors by their index.</summary>
    public static Dictionary<int, WaveDescriptor> Of(LasHeader header) => header.Records
        .Where(record =>
            record is
            {
                UserId: "LASF_Spec", RecordId: >= FirstRecordId and < FirstRecordId
                + 255, Payload.Length: >= Size
            })
        .DistinctBy(record => record.RecordId)
        .ToDictionary(record => record.RecordId - FirstRecordId + 1, record => Parse(record.ReadPayload()));

    public double ToVolts(int sample) => Gain * sample + Offset;

    private static WaveDescriptor Parse(byte[] bytes) => new(
        bytes[0], bytes[1] != 0, bytes.Get<uint>(2), bytes.Get<uint>(6), bytes.Get<double>(10), bytes.Get<double>(18));
}
