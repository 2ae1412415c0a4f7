using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>A layer computed in full by an earlier pass, and optionally numbered over the whole survey.</summary>
internal sealed class StoredFeatures : FeatureStage
{
    private readonly RunCollector collector;

    /// <param name="numberField">
    /// The field that gets 1, 2, 3 in the layer's order. Features outside the area of interest, which later stages
    /// still need as neighbours, get -1, -2, -3.
    /// </param>
    public StoredFeatures(FeatureStage source, Field? numberField = null)
        : base(source.Schema) =>
        Awaits(collector = new RunCollector(source, numberField is null ? null : Schema.Number(numberField)));

    public override bool IsStored => true;

    /// <summary>Returns the features themselves if they are stored in this way already.</summary>
    public static StoredFeatures Of(FeatureStage features) => features as StoredFeatures ?? new(features);

    public override IEnumerable<Feature> Compute(Chunk chunk, Box region) =>
        collector.Value.Query(region).SelectMany(run => collector.LoadIn(run, region));

    /// <summary>Lists the features that <paramref name="region"/> owns, in the layer's order.</summary>
    public IEnumerable<Feature> InOrder(Box region) => SavedFeatures
        .InOrder(collector.Value.Query(region), collector.Load, feature => feature.Order)
        .Where(feature => region.Owns(feature.Anchor.X, feature.Anchor.Y));

    /// <summary>Saves the features of each chunk as one sorted run.</summary>
    private sealed class RunCollector : Collector<BoxIndex<PartialResult>>
    {
        private readonly FeatureStage source;
        private readonly NumberField? numberField;
        private Dictionary<PartialResult, PartialResult> numbersByRun = [];

        public RunCollector(FeatureStage source, NumberField? numberField)
        {
            (this.source, this.numberField) = (source, numberField);
            Reads(source);
        }

        public override ITaskCollector Begin() => EachChunk(Save);

        public IEnumerable<Feature> Load(PartialResult run) => SavedFeatures.Read(run).Select(NumberingOf(run));

        public IEnumerable<Feature> LoadIn(PartialResult run, Box region)
        {
            Func<Feature, int, Feature> number = NumberingOf(run);
            return SavedFeatures.ReadIn(run, region).Select(each => number(each.Feature, each.Row));
        }

        protected override BoxIndex<PartialResult> Merge(IReadOnlyList<PartialResult> results, IStageContext context)
        {
            if (numberField is null)
            {
                return new(results, run => run.Bounds);
            }

            PartialResult[] runs = [.. results.Where((_, index) => index % 2 == 0)];
            PartialResult[] places = [.. results.Where((_, index) => index % 2 == 1)];
            numbersByRun = FeatureNumbering.Number(places, context).ToDictionary(numbers => runs[(int)numbers.Key]);
            return new(runs, run => run.Bounds);
        }

        /// <summary>Returns what gives the feature in a row of the run its number, if the layer is numbered.</summary>
        private Func<Feature, int, Feature> NumberingOf(PartialResult run)
        {
            if (numberField is not { } field)
            {
                return (feature, _) => feature;
            }

            long[] numbers = numbersByRun[run].Read(reader => reader.ReadList<long>());
            return (feature, row) =>
            {
                feature.Values[field.Index] = numbers[row];
                return feature;
            };
        }

        /// <summary>A run that is to be numbered is followed by a result with the places of its features.</summary>
        private void Save(Chunk chunk, PartialResultWriter output)
        {
            List<Feature> owned = [.. chunk.Read(source, chunk.Core).Where(feature => chunk.Owns(feature.Anchor))];
            SavedFeatures.Write(output, owned);
            if (numberField is not null && owned.Count > 0)
            {
                FeatureNumbering.SavePlaces(output, owned);
            }
        }
    }
}
