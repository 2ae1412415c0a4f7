using LidarGisBridge.Engine.Stages;

namespace LidarGisBridge.Engine.Planning;

/// <summary>The stages that a job's outputs depend on.</summary>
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
    }

    /// <summary>Each stage comes after all that it depends on.</summary>
    public IReadOnlyList<Stage> Stages => stages;

    /// <summary>
    /// Returns a number that is the same in every build of a call, so that saved tasks can refer to it.
    /// </summary>
    public int IndexOf(Stage stage) => places[stage].Index;

    /// <summary>Returns the number of merges that must be over before the stage can run.</summary>
    public int LevelOf(Stage stage) => places[stage].Level;

    /// <summary>Returns some stages together with all that they depend on, directly or not.</summary>
    public HashSet<Stage> WithDependencies(IEnumerable<Stage> roots)
    {
        HashSet<Stage> found = [.. roots];
        foreach (Stage stage in Stages.Reverse().Where(found.Contains))
        {
            found.UnionWith(stage.Needs.Dependencies);
        }

        return found;
    }

    /// <summary>Returns the stages that are computed in one pass with the roots, and what is wanted of each.</summary>
    public Dictionary<Stage, Demand> DemandsOf(IEnumerable<Stage> roots)
    {
        Dictionary<Stage, Demand> demands = roots.ToDictionary(root => root, _ => Demand.None);
        foreach (Stage stage in Stages.Reverse().Where(demands.ContainsKey))
        {
            foreach (StageInput input in stage.Needs.Inputs)
            {
                Demand demand = stage.DemandOn(input, demands[stage]);
                demands[input.Stage] = demands.GetValueOrDefault(input.Stage)?.Union(demand) ?? demand;
            }
        }

        return demands;
    }

    private int Visit(Stage stage)
    {
        if (places.TryGetValue(stage, out (int Index, int Level) known))
        {
            return known.Level;
        }

        Needs needs = stage.Needs;
        int level = needs.Inputs.Select(input => Visit(input.Stage))
            .Concat(needs.Implied.Select(Visit))
            .Concat(needs.Awaited.Select(collector => Visit(collector) + 1))
            .DefaultIfEmpty()
            .Max();
        places[stage] = (stages.Count, level);
        stages.Add(stage);
        return level;
    }
}
