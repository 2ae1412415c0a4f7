using LidarGisBridge.Algorithms.Sensor.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Sensor;

internal sealed class TrackSensor : Algorithm
{
    private static readonly ChoiceParameter Method = new("method", "Method", "roussel2020", "gatziolis2019")
    {
        Help = "roussel2020 fits all pulses of an interval. gatziolis2019 takes two from opposite sides of the swath, "
            + "and can be kilometres out where the cloud covers one side only.",
    };

    private static readonly NumberParameter Interval = new("interval", "Interval", NumberRange.Positive)
    {
        Help = "Seconds for each position.",
        Default = 0.5,
        Methods = ["roussel2020"],
    };

    private static readonly NumberParameter Fewest = new("pmin", "Fewest pulses", NumberRange.Whole(1))
    {
        Help = "A position needs more pulses than this.",
        Default = 50,
        Methods = ["roussel2020"],
    };

    private static readonly NumberParameter PairInterval = new("delta_t", "Interval", NumberRange.Positive)
    {
        Help = "Seconds for each position.",
        Default = 0.5,
        Methods = ["gatziolis2019"],
    };

    private static readonly NumberParameter LengthWeight = new(
        "seglen_factor", "Weight of length", new NumberRange(-100, 100))
    {
        Help = "The logarithm of the weight of the distance from first to last return.",
        Default = 1.0059,
        IsAdvanced = true,
        Methods = ["gatziolis2019"],
    };

    private static readonly NumberParameter AngleWeight = new(
        "angle_factor", "Weight of angle", new NumberRange(-100, 100))
    {
        Help = "The logarithm of the weight of the scan angle.",
        Default = 0.8824,
        IsAdvanced = true,
        Methods = ["gatziolis2019"],
    };

    private static readonly NumberParameter Thinning = new("thin_pulse_with_time", "Thinning", NumberRange.NotNegative)
    {
        Help = "One pulse is kept in so many seconds; 0 keeps all.",
        Default = 0.001,
        IsAdvanced = true,
    };

    private static readonly FlagParameter ChecksSources = new("extra_check", "Check the sources")
    {
        Help = "Drop pulses whose two points differ in PointSourceID.",
        Default = true,
        IsAdvanced = true,
    };

    private static readonly FlagParameter IsMultiPulse = new("multi_pulse", "Several beams at once")
    {
        Help = "The sensor fires several beams at once, which UserData tells apart.",
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.LayerOutput("Sensor positions");

    private static readonly string[] Needed = ["gpstime", "ReturnNumber", "NumberOfReturns", "PointSourceID"];

    private static readonly FeatureSchema Schema = new(
        GeometryKind.PointZ,
        new("gpstime", FieldType.Real),
        new("PointSourceID", FieldType.Integer),
        new("SCORE", FieldType.Real));

    public override Declaration Declaration { get; } = new("track_sensor", "Sensor track", Groups.Sensor)
    {
        Help = """
            Estimates where the aircraft was, from the lines through the first and last returns of pulses. The result
            suits normalize_intensity. The cloud must hold elevations, not heights above ground.

            SCORE is the number of pulses behind a position, or for gatziolis2019 the mean weight of its two.
            """,
        Example = "--input tiles --output track.gpkg",
        Tags = ["trajectory", "flight path", "aircraft", "range correction"],
        Parameters =
        [
            Method, Interval, Fewest, PairInterval, LengthWeight, AngleWeight, Thinning, ChecksSources, IsMultiPulse,
            Output,
        ],
    };

    public override void Build(Step step)
    {
        PopulatedFields.RequireTimes(step.Points, Declaration.Id);
        PointStage points = step.Store(step.Points);
        var ranges = new AttributeRanges(points, Needed) { IgnoresArea = false };
        var sources = new FileSummary<Sources>(points, PointFields.SourceId, _ => new Sources());
        var pulses = new UsablePulses(
            step, new PulseRules(step.Get(Thinning), step.Get(ChecksSources), step.Get(IsMultiPulse)));
        IEnumerable<Feature> Positions()
        {
            Array.ForEach(Needed, attribute => PopulatedFields.Require(ranges, attribute, Declaration.Id));
            return Describe(step, Locate(step, pulses.InOrder(step.Warn)), sources.Of(step.Survey.Files).Seen);
        }

        step.Outputs.Write(Output, Schema, Positions, ranges, sources, pulses.Groups);
    }

    private static IEnumerable<SensorPosition> Locate(Step step, IEnumerable<Beam> beams)
    {
        if (step.Get(Method) == "roussel2020")
        {
            return SensorPositions.ByLeastSquares(beams, step.Get(Interval), (int)step.Get(Fewest));
        }

        (double perLength, double perDegree) = (Math.Exp(step.Get(LengthWeight)), Math.Exp(step.Get(AngleWeight)));
        return SensorPositions.ByPairs(beams, step.Get(PairInterval), beam =>
            (beam.Angle < 0 ? -perLength : perLength) * beam.Direction.Length + perDegree * beam.Angle);
    }

    private static IEnumerable<Feature> Describe(
        Step step, IEnumerable<SensorPosition> positions, IEnumerable<int> sources)
    {
        Dictionary<int, int> counts = sources.ToDictionary(source => source, _ => 0);
        foreach ((Point3 place, double time, int source, double score) in positions)
        {
            counts[source] = counts.GetValueOrDefault(source) + 1;
            yield return Feature.Of(Shapes.PointWkb(place.Plan, place.Z), time, (long)source, score);
        }

        string[] poor =
            [.. counts.Where(line => line.Value < 2).Select(line => line.Key).Order().Select(source => $"{source}")];
        if (counts.Values.Sum() == 0)
        {
            step.Warn(
                "No position was found: too few pulses have several returns; lower pmin or thin_pulse_with_time.");
        }
        else if (poor.Length > 0)
        {
            step.Warn($"The flight lines with PointSourceID {string.Join(", ", poor)} have one position or none.");
        }
    }

    private sealed class Sources : ISummary
    {
        private readonly bool[] isSeen = new bool[ushort.MaxValue + 1];

        public IEnumerable<int> Seen => Enumerable.Range(0, isSeen.Length).Where(source => isSeen[source]);

        public void Add(PointSet points)
        {
            foreach (ushort source in points.Columns.SourceId)
            {
                isSeen[source] = true;
            }
        }

        public void Save(BinaryWriter writer) => writer.WriteList<int>([.. Seen]);

        public void AddSaved(BinaryReader reader) =>
            Array.ForEach(reader.ReadList<int>(), source => isSeen[source] = true);
    }
}
