namespace LidarGisBridge.Engine.Runtime;

/// <summary>Work whose items are saved one by one: the tasks of a pass, or the tiles of the outputs.</summary>
internal interface IWorkList
{
    /// <summary>What the items are, in the plural.</summary>
    string Label { get; }

    /// <summary>The number of items. Neighbours on the ground are neighbours in the list.</summary>
    int Count { get; }

    /// <summary>How many fit in memory together.</summary>
    int MostAtOnce { get; }

    /// <summary>Returns a name for an item that is the same in every process of the run.</summary>
    string NameOf(int index);

    /// <summary>Returns an item's weight in the run's progress.</summary>
    double WeightOf(int index);

    /// <summary>Takes the saved result, if there is one that still holds.</summary>
    bool TryReuse(int index);

    void Compute(int index);
}
