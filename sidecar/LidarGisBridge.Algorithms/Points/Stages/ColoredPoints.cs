using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Points.Stages;

/// <summary>Gives each point the colour of the cell that it lies in, as the raster holds it.</summary>
internal sealed class ColoredPoints : PointStage
{
    private static readonly string[] Channels = ["R", "G", "B"];

    private readonly RasterStage image;

    private ColoredPoints(PointStage points, RasterStage image)
        : base(points)
    {
        this.image = image;
        Sets(PointFields.Color);
        Reads(points);
        Reads(image);
    }

    public override Needs Needs => base.Needs with { BytesPerPoint = 16 };

    /// <summary>The points with colours of 16 bits. Whether the image has 8 is known only once all are taken.</summary>
    public static PointStage Of(Step step, RasterStage image)
    {
        var colored = new ColoredPoints(step.Points, image);
        return new Widened(step.Store(colored), new AttributeRanges(colored, Channels) { IgnoresArea = false });
    }

    public override PointSet Compute(Chunk chunk, Box region)
    {
        PointSet points = chunk.Read(Source!, region).View();
        points.Columns.Remove(PointFields.Color);
        points.Columns.AddZeros(PointFields.Color);
        using var buffer = new PooledArray<double>(points.Count);
        for (int band = 0; band < Channels.Length; band++)
        {
            image.Sample(chunk, points, buffer.Span, band);
            Store(chunk, points, band, buffer.Span);
        }

        return points;
    }

    protected override LasHeader Amend(LasHeader header) => header.WithFields(PointFields.Color);

    private static void Store(Chunk chunk, PointSet points, int band, ReadOnlySpan<double> values)
    {
        Span<ushort> colors = points.Columns.Column<ushort>(PointFields.Color);
        for (int index = 0; index < values.Length; index++)
        {
            if (values[index] is >= 0 and < ushort.MaxValue + 1)
            {
                colors[Channels.Length * index + band] = (ushort)values[index];
            }
            else if (points.PositionOf(index) is var place && chunk.OwnsInArea(place))
            {
                throw new JobException(
                    $"source has no colour at {place.X:0.###},{place.Y:0.###}; give an image that covers all points, "
                    + "or limit them with area.");
            }
        }
    }

    private sealed class Widened : PointwiseStage
    {
        private readonly AttributeRanges ranges;

        public Widened(PointStage points, AttributeRanges ranges)
            : base(points, PointFields.Color)
        {
            Sets(PointFields.Color);
            Awaits(this.ranges = ranges);
        }

        protected override PointSet Apply(Chunk chunk, PointSet points)
        {
            PointSet result = points.View();
            result.Columns.Detach(PointFields.Color);
            ushort factor = (ushort)(Channels.Any(channel => ranges[channel].Max > byte.MaxValue) ? 1 : 257);
            foreach (ref ushort color in result.Columns.Column<ushort>(PointFields.Color))
            {
                color *= factor;
            }

            return result;
        }
    }
}
