using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Waveforms;

namespace LidarGisBridge.Algorithms.Sensor;

internal sealed class InterpretWaveform : Algorithm
{
    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Samples");

    public override Declaration Declaration { get; } = new(
        "interpret_waveform", "Waveform samples as points", Groups.Sensor)
    {
        Help = """
            Turns each sample of each recorded waveform into a point, with its voltage in the attribute Amplitude. That
            gives hundreds of times as many points, so choose a few with filter or area.

            The input has point format 4, 5, 9 or 10, with its waveforms inside or in a .wdp or .wdz beside it. The
            returns of a pulse share one waveform, which is written once.
            """,
        Example = "--input waveforms.las --filter \"-keep_every_nth 100\" --output samples.laz",
        Tags = ["full waveform", "FWF", "wdp", "wdz", "amplitude"],
        CannotBeStep = true,
        Parameters = [Output],
    };

    public override void Build(Step step) => step.Outputs.Write(Output, step.Points, new Samples(step));

    private sealed class Samples(Step step) : IPointExpansion
    {
        /// <summary>No waveform reaches further from its point.</summary>
        private const double Reach = 10_000;

        private static readonly ExtraAttribute Amplitude = ExtraAttribute.Create(
            "Amplitude", AttributeType.Double, "Volts");

        public LasHeader HeaderFor(LasHeader stored, IReadOnlyList<SurveyFile> files)
        {
            double scale = ScaleFor(
                files.SelectMany(file => WaveformReader.DescriptorsOf(file.Name, file.Header).Values)
                .Min(descriptor => descriptor.Spacing));
            Axis Refine(Axis axis, double min, double max) =>
                CommonLattice.Place(axis with { Scale = scale }, min - Reach, max + Reach);
            Bounds box = stored.Bounds;
            return new ExtraAttributes([Amplitude]).ApplyTo(stored.WithoutWaveforms() with
            {
                Layout = new PointLayout(stored.Layout.IsExtended ? 6 : 0),
                X = Refine(stored.X, box.MinX, box.MaxX),
                Y = Refine(stored.Y, box.MinY, box.MaxY),
                Z = Refine(stored.Z, box.MinZ, box.MaxZ),
                Records = [.. stored.Records.Where(DeclaredCrs.IsCrsRecord)],
            });
        }

        public IEnumerable<PointColumns> Expand(SurveyFile file, IEnumerable<PointColumns> batches, LasHeader header)
        {
            WaveformReader? reader = null;
            var seen = new HashSet<long>();
            foreach (PointColumns batch in batches)
            {
                reader ??= step.Reader.WaveformsOf(file);
                for (int index = 0; index < batch.Count; index++)
                {
                    step.Runtime.Cancellation.ThrowIfCancellationRequested();
                    var packet = WavePacket.Of(batch, index);
                    if (packet.Descriptor > 0 && seen.Add(packet.Offset))
                    {
                        using PointColumns samples = ToPoints(
                            reader, packet, PositionOf(batch, index, file.Header), header);
                        yield return samples;
                    }
                }
            }
        }

        /// <summary>A tenth of the round length below the sideways step of a beam at one degree, as in lidR.</summary>
        private static double ScaleFor(uint spacing)
        {
            const double MetresPerPicosecond = 0.0003;
            double sideways = spacing * MetresPerPicosecond * Math.PI / 180;
            return Enumerable.Range(0, 9).Select(rank => (rank % 2 == 0 ? 1 : 0.5) / Math.Pow(10, rank / 2))
                .FirstOrDefault(length => length < sideways, 1e-4) / 10;
        }

        private static Point3 PositionOf(PointColumns points, int index, LasHeader header) => new(
            header.X.ToCoordinate(points.X[index]),
            header.Y.ToCoordinate(points.Y[index]),
            header.Z.ToCoordinate(points.Z[index]));

        private static PointColumns ToPoints(WaveformReader reader, WavePacket packet, Point3 point, LasHeader header)
        {
            (WaveDescriptor descriptor, int[] samples) = (reader.DescriptorOf(packet), reader.Read(packet));
            var points = new PointColumns(samples.Length, PointFields.None, header.Layout.ExtraByteCount);
            points.AddZeros(header.Layout.Fields);
            bool Store(Axis axis, double origin, float direction, Span<int> steps) => axis.TryStore(
                [.. samples.Select(
                    (_, index) => origin + (packet.Location - (double)index * descriptor.Spacing) * direction)],
                steps);
            samples.Select(descriptor.ToVolts).ToArray().CopyTo(points.Column<double>(PointFields.ExtraBytes));
            return Store(header.X, point.X, packet.X, points.X) && Store(header.Y, point.Y, packet.Y, points.Y)
                && Store(header.Z, point.Z, packet.Z, points.Z)
                ? points
                : throw new JobException(
                    $"The waveform of the point at {point.X:0.##},{point.Y:0.##} has an impossible direction; leave "
                    + "it out with filter.");
        }
    }
}
