using LidarGisBridge.Algorithms.Sensor.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Sensor;

internal sealed class NormalizeIntensity : Algorithm
{
    private static readonly InputParameter Sensor = new("sensor", "Sensor positions", ParameterKind.PointLayer)
    {
        Help = "Points with a time, such as those of track_sensor.",
        IsRequired = true,
    };

    private static readonly NumberParameter Reference = new("rs", "Reference range", NumberRange.Positive)
    {
        Help = "The range at which intensity stays as it is, such as the mean flying height.",
        Unit = Unit.Length,
        IsRequired = true,
    };

    private static readonly NumberParameter Exponent = new("f", "Exponent", NumberRange.Positive)
    {
        Help = "2 for flat ground, up to 3 for foliage.",
        Default = 2.3,
    };

    private static readonly TextParameter TimeField = new("gpstime", "Time field", ParameterKind.Field)
    {
        Help = "The field of sensor that holds the GPS time.",
        Default = "gpstime",
        Layer = Sensor,
        IsAdvanced = true,
    };

    private static readonly TextParameter ElevationField = new("elevation", "Elevation field", ParameterKind.Field)
    {
        Help = "The field of sensor that holds the elevation. It is used only when the points have no Z.",
        Default = "Z",
        Layer = Sensor,
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Corrected points");

    public override Declaration Declaration { get; } = new(
        "normalize_intensity", "Correct intensity for range", Groups.Sensor)
    {
        Help = """
            Multiplies each intensity by (range / rs) to the power f, where range is the distance from the point to the
            sensor. The old value is kept in RawIntensity. The cloud must hold elevations, not heights above ground.
            """,
        Example = "--input tiles --sensor track.gpkg --rs 1000 --output corrected",
        Tags = ["range correction", "radiometric", "calibration", "trajectory"],
        Parameters = [Sensor, Reference, Exponent, TimeField, ElevationField, Output],
    };

    public override void Build(Step step)
    {
        PopulatedFields.RequireTimes(step.Points, Declaration.Id);
        var track = new SensorTrack(ReadPositions(step));
        step.Outputs.Write(
            Output, new Corrected(step.Store(step.Points), track, step.Get(Reference), step.Get(Exponent)));
    }

    private static List<(double Time, Point3 Place)> ReadPositions(Step step)
    {
        LayerFile layer = step.Layer(Sensor);
        var schema = new FeatureSchema(GeometryKind.Any, layer.Fields);
        double NumberIn(object?[] values, TextParameter field) =>
            schema.IndexOf(step.Get(field)) is >= 0 and var index
                && Feature.Of([], values).Number(index) is var value and not double.NaN
                ? value
                : throw new JobException(
                    $"{layer.Source} has a position without a number in the field {step.Get(field)}; set {field.Name} "
                    + "to the right field.");

        List<(double, Point3)> positions = [];
        foreach ((NetTopologySuite.Geometries.Geometry shape, object?[] values) in layer.Read()
            .Where(row => !row.Shape.IsEmpty))
        {
            (double x, double y, double z) = (shape.Coordinate.X, shape.Coordinate.Y, shape.Coordinate.Z);
            positions.Add(
                (NumberIn(values, TimeField), new Point3(
                    x, y, double.IsNaN(z) ? NumberIn(values, ElevationField) : z)));
        }

        return positions.Count > 0
            ? positions
            : throw new JobException($"{layer.Source} holds no position; make some with track_sensor.");
    }

    private sealed class Corrected : PointwiseStage
    {
        private const string RawName = "RawIntensity";
        private const string ClampedCount = "clamped";

        /// <summary>How many seconds the points may begin before the track, or end after it.</summary>
        private const double Overrun = 4;

        private readonly SensorTrack track;
        private readonly double reference;
        private readonly double exponent;
        private readonly AttributeRanges ranges;

        public Corrected(PointStage points, SensorTrack track, double reference, double exponent)
            : base(points, PointFields.XYZ | PointFields.GpsTime | PointFields.Intensity)
        {
            (this.track, this.reference, this.exponent) = (track, reference, exponent);
            Adds(ExtraAttribute.Create(RawName, AttributeType.UInt16, "Intensity before correction"));
            Sets(PointFields.Intensity);
            Awaits(ranges = new AttributeRanges(points, "gpstime") { IgnoresArea = false });
        }

        public override void Prepare(IStageContext context)
        {
            (ValueRange cloud, ValueRange flown) = (ranges["gpstime"], track.Times);
            if (cloud.Min < flown.Min - Overrun || cloud.Max > flown.Max + Overrun)
            {
                PopulatedFields.Require(ranges, "gpstime", "normalize_intensity");
                throw new JobException(
                    $"The points have times from {cloud.Min:0.##} to {cloud.Max:0.##}, but sensor has them from "
                    + $"{flown.Min:0.##} to {flown.Max:0.##}; give the track of this flight.");
            }
        }

        public override void Conclude(Counters counters) =>
            counters.WarnOf(ClampedCount, count => $"{count} intensities were held to 65535; a larger rs avoids that.");

        protected override PointSet Apply(Chunk chunk, PointSet points)
        {
            using PooledArray<double> x = points.Read("X"), y = points.Read("Y"), z = points.Read("Z");
            PointSet result = points.View();
            result.Columns.Detach(PointFields.Intensity);
            points.Read("Intensity", 0, result.AddAttribute(RawName));
            Span<ushort> intensities = result.Columns.Intensity;
            ReadOnlySpan<double> times = points.Columns.GpsTime;
            int clamped = 0;
            for (int index = 0; index < times.Length; index++)
            {
                var point = new Point3(x.Span[index], y.Span[index], z.Span[index]);
                double corrected = Math.Floor(
                    intensities[index] * Math.Pow((track.At(times[index]) - point).Length / reference, exponent));
                clamped += corrected > ushort.MaxValue && chunk.OwnsInArea(point.Plan) ? 1 : 0;
                intensities[index] = (ushort)Math.Min(corrected, ushort.MaxValue);
            }

            chunk.Count(this, ClampedCount, clamped);
            return result;
        }
    }
}
