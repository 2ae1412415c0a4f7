using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Sensor;

internal sealed class MergeMultispectral : Algorithm
{
    private static readonly PointCloudsParameter Channel2 = new("input2", "Point clouds of channel 2")
    {
        Help = "As input, which is channel 1.",
        JoinsInput = true,
        IsRequired = true,
    };

    private static readonly PointCloudsParameter Channel3 = new("input3", "Point clouds of channel 3")
    {
        Help = "As input, which is channel 1.",
        JoinsInput = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Merged points");

    public override Declaration Declaration { get; } = new(
        "merge_multispectral", "Merge spectral channels", Groups.Sensor)
    {
        Help = """
            Joins the files of two or three wavelengths, and records in ScannerChannel which each point is from. The
            result is LAS 1.4, on a scale that loses nothing. Inputs that have channels already keep them.
            """,
        Example = "--input c1.laz --input2 c2.laz --input3 c3.laz --output merged.laz",
        Tags = ["Titan", "wavelength", "ScannerChannel", "readMSLAS"],
        CannotBeStep = true,
        Parameters = [Channel2, Channel3, Output],
    };

    public override void Build(Step step) => step.Outputs.Write(Output, new Channelled(step.Points));

    private sealed class Channelled : PointwiseStage
    {
        private const string Channel = "ScannerChannel";

        private readonly AttributeRanges? existing;

        public Channelled(PointStage points)
            : base(points, PointFields.Flags | PointFields.Id)
        {
            Sets(PointFields.Flags);
            if (points.Header.Layout.IsExtended)
            {
                Awaits(existing = new AttributeRanges(points, Channel));
            }
        }

        public override void Prepare(IStageContext context)
        {
            if (existing?[Channel] is { Min: 0, Max: > 0 })
            {
                context.Runtime.Warn(
                    $"The inputs have a {Channel} already, which is kept, but it is 0 for some points.");
            }
        }

        protected override LasHeader Amend(LasHeader header) => header.WithFields(PointFields.None, isExtended: true);

        protected override PointSet Apply(Chunk chunk, PointSet points)
        {
            PointSet result = points.View();
            result.Columns.Detach(PointFields.Flags);
            foreach ((BlockAddress block, int first, int count) in existing?[Channel].Max > 0
                ? []
                : Survey.RunsOf(points))
            {
                byte channel = (byte)((block.File.InputNumber + 1) << PointFlags.ChannelShift);
                foreach (ref byte flags in result.Columns.Flags.Slice(first, count))
                {
                    flags |= channel;
                }
            }

            return result;
        }
    }
}
