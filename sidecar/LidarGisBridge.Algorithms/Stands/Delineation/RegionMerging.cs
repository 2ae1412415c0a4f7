namespace LidarGisBridge.Algorithms.Stands.Delineation;

/// <summary>
/// Joins cells into regions. The next pair is always the one that adds least variance for each unit of border that it
/// removes (Koepfler, Lopez and Morel 1994), which keeps regions compact.
/// </summary>
/// <param name="fewestCells">A smaller region joins a neighbour, however much they differ.</param>
/// <param name="mostCells">Two larger ones join only if they are alike and together have no more than this.</param>
internal sealed class RegionMerging(double fewestCells, double mostCells)
{
    /// <summary>Regions are alike if their means differ by less than this many standard deviations.</summary>
    private const double Likeness = 0.5;

    /// <summary>It is added to every squared difference, so that even equal cells join the smallest first.</summary>
    private const double LeastDifference = 0.01;

    /// <summary>Stands for the length of a border that must stay. Sums with it are infinite too.</summary>
    private const float Barrier = float.PositiveInfinity;

    private readonly List<Region> regions = [];
    private readonly PriorityQueue<(int First, int Second, int Count), (double, int, int)> pairs = new();

    /// <summary>Adds a cell and returns its number.</summary>
    /// <param name="values">In standard deviations.</param>
    public int Add(double[] values)
    {
        regions.Add(new Region(values));
        return regions.Count - 1;
    }

    /// <param name="isSeparated">Whether a boundary runs between them, so that no region may hold both.</param>
    public void Connect(int first, int second, bool isSeparated) =>
        regions[first].Borders[second] = regions[second].Borders[first] = isSeparated ? Barrier : 1;

    /// <summary>Returns for each cell a number that those of its region share.</summary>
    public int[] Merge(CancellationToken cancellation)
    {
        for (int region = 0; region < regions.Count; region++)
        {
            Offer(region, regions[region].Borders.Keys.Where(other => other > region));
        }

        var sets = new Geometry.Search.DisjointSets(regions.Count);
        while (pairs.TryDequeue(out var pair, out _))
        {
            cancellation.ThrowIfCancellationRequested();
            (Region first, Region second) = (regions[pair.First], regions[pair.Second]);
            if (first.Count > 0 && second.Count > 0 && first.Count + second.Count == pair.Count)
            {
                sets.Join(pair.First, pair.Second);
                Join(pair.First, pair.Second);
            }
        }

        return [.. Enumerable.Range(0, regions.Count).Select(sets.Find)];
    }

    private void Join(int kept, int gone)
    {
        (Region keeper, Region other) = (regions[kept], regions[gone]);
        for (int band = 0; band < keeper.Means.Length; band++)
        {
            keeper.Means[band] += (other.Means[band] - keeper.Means[band]) * other.Count / (keeper.Count + other.Count);
        }

        (keeper.Count, other.Count) = (keeper.Count + other.Count, 0);
        foreach ((int neighbour, float length) in other.Borders)
        {
            regions[neighbour].Borders.Remove(gone);
            if (neighbour != kept)
            {
                regions[neighbour].Borders[kept] =
                    keeper.Borders[neighbour] = keeper.Borders.GetValueOrDefault(neighbour) + length;
            }
        }

        other.Borders.Clear();
        Offer(kept, keeper.Borders.Keys);
    }

    private void Offer(int region, IEnumerable<int> neighbours)
    {
        Region own = regions[region];
        foreach (int neighbour in neighbours)
        {
            Region other = regions[neighbour];
            (double difference, int count) = (own.SquaredDifferenceFrom(other), own.Count + other.Count);
            bool mayJoin = Math.Min(own.Count, other.Count) < fewestCells
                || (count <= mostCells && difference < Likeness * Likeness);
            if (mayJoin && own.Borders[neighbour] is not Barrier and var length)
            {
                double cost = (difference + LeastDifference) * own.Count * other.Count / count / length;
                pairs.Enqueue((region, neighbour, count), (cost, region, neighbour));
            }
        }
    }

    private sealed class Region(double[] means)
    {
        public double[] Means => means;

        /// <summary>It is 0 once the region has joined another.</summary>
        public int Count { get; set; } = 1;

        /// <summary>The length of the border with each neighbour, in cells.</summary>
        public Dictionary<int, float> Borders { get; } = [];

        public double SquaredDifferenceFrom(Region other)
        {
            double sum = 0;
            for (int band = 0; band < means.Length; band++)
            {
                sum += (means[band] - other.Means[band]) * (means[band] - other.Means[band]);
            }

            return sum / means.Length;
        }
    }
}
