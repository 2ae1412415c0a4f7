namespace LidarGisBridge.Engine.Cluster;

internal readonly record struct WorkItem(string Name, double Weight);

/// <summary>The work that has to be saved before a run on a cluster can go on. There may be none.</summary>
/// <param name="Folder">The work folder.</param>
/// <param name="InputKey">Identifies the input files, and what is known about them.</param>
/// <param name="Total">The number of items, saved ones included.</param>
/// <param name="From">The run's progress before this work.</param>
/// <param name="To">Its progress afterwards.</param>
internal sealed record PendingWork(
    string Folder,
    string InputKey,
    string Label,
    IReadOnlyList<WorkItem> Missing,
    int Total,
    double From,
    double To)
{
    /// <summary>
    /// Splits the work into consecutive groups of about equal weight, none of them empty. The chunks of a group are
    /// neighbours, and so use the same blocks.
    /// </summary>
    public List<string[]> Split(int mostGroups)
    {
        int count = Math.Min(mostGroups, Missing.Count);
        var groups = new List<string[]>(count);
        double weightLeft = Missing.Sum(item => item.Weight);
        for (int next = 0; groups.Count < count;)
        {
            int groupsLeft = count - groups.Count;
            var names = new List<string>();
            double wanted = weightLeft / groupsLeft;
            do
            {
                names.Add(Missing[next].Name);
                wanted -= Missing[next].Weight;
                weightLeft -= Missing[next].Weight;
                next++;
            }
            while (Missing.Count - next >= groupsLeft && (groupsLeft == 1 || Missing[next].Weight / 2 <= wanted));
            groups.Add([.. names]);
        }

        return groups;
    }
}
