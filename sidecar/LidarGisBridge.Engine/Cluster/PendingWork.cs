namespace LidarGisBridge.Engine.Cluster;

internal readonly record struct WorkItem(string Name, double Weight);

/// <summary>The work that has to be saved before a shared run can go on. There may be none.</summary>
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
    /// Unbroken stretches of about equal weight, none of them empty. Their chunks are neighbours, and so share blocks.
    /// </summary>
    public List<string[]> Split(int mostShares)
    {
        int count = Math.Min(mostShares, Missing.Count);
        var shares = new List<string[]>(count);
        double weightLeft = Missing.Sum(item => item.Weight);
        for (int next = 0; shares.Count < count;)
        {
            int sharesLeft = count - shares.Count;
            var names = new List<string>();
            double room = weightLeft / sharesLeft;
            do
            {
                names.Add(Missing[next].Name);
                room -= Missing[next].Weight;
                weightLeft -= Missing[next].Weight;
                next++;
            }
            while (Missing.Count - next >= sharesLeft && (sharesLeft == 1 || Missing[next].Weight / 2 <= room));
            shares.Add([.. names]);
        }

        return shares;
    }
}
