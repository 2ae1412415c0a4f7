using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Stages;

namespace LidarGisBridge.Engine.Planning;

/// <summary>The collectors of one pass, and whether it streams blocks or works on chunks.</summary>
internal sealed record PassPlan(IReadOnlyList<Collector> Collectors, bool Streams);

/// <summary>The stages that a job's outputs depend on, and the passes in which their collectors can run.</summary>
internal sealed class StageGraph
{
    private readonly List<Stage> stages = [];
    private readonly Dictionary<Stage, (int Index, int Level)> places = [];

    public StageGraph(IEnumerable<Stage> roots)
    {
        foreach (Stage root in roots)
        {
            Visit(root);
        }

        Passes =
            [.. stages.OfType<Collector>().GroupBy(collector => places[collector].Level).OrderBy(level => level.Key)
                .SelectMany(level => SplitByMode([.. level]))];
    }

    /// <summary>Each after all that it depends on.</summary>
    public IReadOnlyList<Stage> Stages => stages;

    public IReadOnlyList<PassPlan> Passes { get; }

    /// <summary>The same in every build of the same call, so that saved tasks can refer to it.</summary>
    public int IndexOf(Stage stage) => places[stage].Index;

    /// <summary>Whatever can shares the one pass over chunks, so that blocks are decoded once.</summary>
    private static IEnumerable<PassPlan> SplitByMode(List<Collector> level)
    {
        bool readsChunks = level.Any(collector => collector.Streaming == Streaming.Never);
        return level
            .GroupBy(collector => !readsChunks || collector.Streaming == Streaming.Required)
            .Select(group => new PassPlan([.. group], group.Key));
    }

    /// <summary>Returns the stage's level: the number of merges that must be over before it can run.</summary>
    private int Visit(Stage stage)
    {
        if (places.TryGetValue(stage, out (int Index, int Level) known))
        {
            return known.Level;
        }

        int level = stage.Needs.Select(need => Visit(need.Stage))
            .Concat(stage.Implied.Select(Visit))
            .Concat(stage.Awaited.Select(collector => Visit(collector) + 1))
            .DefaultIfEmpty()
            .Max();
        places[stage] = (stages.Count, level);
        stages.Add(stage);
        return level;
    }
}
