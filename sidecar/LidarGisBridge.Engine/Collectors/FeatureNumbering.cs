using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>Numbers the features of many sorted runs in the order of their layer.</summary>
internal static class FeatureNumbering
{
    /// <summary>
    /// Saves what numbering needs of the run that was just written, so that it need not read the rest.
    /// </summary>
    public static void SavePlaces(PartialResultWriter output, List<Feature> features)
    {
        PartialResult run = output.Results[^1];
        Place[] places = [.. features.Select(feature => new Place(feature.Anchor, feature.Order))];
        output.Write(run.Bounds, run.Key, run.Count, writer => writer.WriteList<Place>(places));
    }

    /// <summary>Returns a list of numbers for each run, with the run's index as its key.</summary>
    public static IEnumerable<PartialResult> Number(PartialResult[] places, IStageContext context)
    {
        IReadOnlyList<PartialResult> saved = context.Derive(output => WriteNumbers(places, context, output));
        context.LastNumber = saved[^1].Read(reader => reader.ReadInt64());
        return saved.SkipLast(1);
    }

    /// <summary>Writes the lists, and after them the last number.</summary>
    private static void WriteNumbers(PartialResult[] places, IStageContext context, PartialResultWriter output)
    {
        Dictionary<PartialResult, int> indexes = places.Index().ToDictionary(run => run.Item, run => run.Index);
        long inside = context.LastNumber;
        long outside = 0;
        foreach (OpenRun run in SavedFeatures.InOrder(places, OpenRun.Begin, run => run.Next.Order))
        {
            context.Runtime.Cancellation.ThrowIfCancellationRequested();
            run.Numbers.Add(context.Area.Contains(run.Next.Anchor) ? ++inside : --outside);
            if (run.Numbers.Count == run.Saved.Count)
            {
                output.Write(run.Saved.Bounds, indexes[run.Saved], run.Saved.Count, run.Save);
            }
        }

        output.Write(Box.Empty, 0, 1, writer => writer.Write(inside));
    }

    private readonly record struct Place(Point2 Anchor, SortKey Order);

    /// <summary>A run that is being numbered.</summary>
    private sealed class OpenRun(PartialResult saved)
    {
        private readonly Place[] places = saved.Read(reader => reader.ReadList<Place>());

        public PartialResult Saved => saved;

        public List<long> Numbers { get; } = new(saved.Count);

        /// <summary>The first feature without a number.</summary>
        public Place Next => places[Numbers.Count];

        /// <summary>Lists the run once for each of its features.</summary>
        public static IEnumerable<OpenRun> Begin(PartialResult saved) =>
            Enumerable.Repeat(new OpenRun(saved), saved.Count);

        public void Save(BinaryWriter writer) => writer.WriteList<long>([.. Numbers]);
    }
}
