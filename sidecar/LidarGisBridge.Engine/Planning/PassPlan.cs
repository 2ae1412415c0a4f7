using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Stages;

namespace LidarGisBridge.Engine.Planning;

/// <summary>The stages that end one pass, and how that pass goes over the data.</summary>
internal sealed record PassPlan(IReadOnlyList<Stage> Roots)
{
    public IEnumerable<Collector> Collectors => Roots.Cast<Collector>();

    /// <summary>The survey whose blocks it takes as they come; null if it works on chunks.</summary>
    public Survey? StreamedSurvey { get; init; }

    /// <summary>
    /// Whether it goes beyond the area of interest, because a value of the whole survey depends on it.
    /// </summary>
    public bool SpansSurvey { get; init; }

    /// <summary>Puts the collectors of a graph into as few passes as their needs allow, in the order of work.</summary>
    public static IEnumerable<PassPlan> For(StageGraph graph, bool hasAreaOfInterest)
    {
        Collector[] collectors = [.. graph.Stages.OfType<Collector>()];
        HashSet<Stage> spanning =
            graph.WithDependencies(collectors.Where(collector => hasAreaOfInterest && collector.SpansSurvey));
        return collectors.GroupBy(collector => (Level: graph.LevelOf(collector), Spans: spanning.Contains(collector)))
            .OrderBy(group => (group.Key.Level, !group.Key.Spans))
            .SelectMany(group => SplitByStreaming(graph, group).Select(
                pass => new PassPlan([.. pass]) { StreamedSurvey = pass.Key, SpansSurvey = group.Key.Spans }));
    }

    /// <summary>A collector that can do either joins a pass over chunks, so that blocks are decoded once.</summary>
    private static IEnumerable<IGrouping<Survey?, Collector>> SplitByStreaming(
        StageGraph graph, IEnumerable<Collector> collectors)
    {
        Dictionary<Collector, Survey?> streamable =
            collectors.ToDictionary(collector => collector, collector => StreamableSurvey(graph, collector));
        bool readsChunks = streamable.ContainsValue(null);
        return collectors.GroupBy(
            collector => !readsChunks || collector.Streaming == Streaming.Required ? streamable[collector] : null);
    }

    /// <summary>A block belongs to one survey, so a collector that reads two surveys needs chunks.</summary>
    private static Survey? StreamableSurvey(StageGraph graph, Collector collector) =>
        collector.Streaming != Streaming.Never
        && graph.DemandsOf([collector]).Keys.OfType<CatalogPoints>().Select(source => source.Survey).Distinct()
            .ToArray() is [var only]
            ? only
            : null;
}
