namespace LidarGisBridge.Algorithms;

/// <summary>Finds and lists the algorithms. packaging/generate collects them in Toolbox.Entries.cs.</summary>
internal static partial class Toolbox
{
    /// <summary>In the order of the manual: by group, and within a group by id.</summary>
    public static IReadOnlyList<Algorithm> All => [.. Entries.Select(entry => entry.Algorithm)
        .OrderBy(algorithm => Array.IndexOf(Groups.InOrder, algorithm.Declaration.Group))];

    /// <summary>Takes the id with hyphens too, as the command line spells it.</summary>
    public static Algorithm Find(string id)
    {
        char separator = id.Contains('_', StringComparison.Ordinal) ? '_' : '-';
        return Array.Find(Entries, entry => entry.Id == id.Replace('-', '_'))?.Algorithm ?? throw new UsageException(
            $"There is no algorithm {id}; " + Spelling.Suggest(
                id, Entries.Select(entry => entry.Id.Replace('_', separator)), "lidarbridge list shows them"));
    }

    /// <summary>An algorithm is made on demand, since all the declarations would take a sixth of a short run.</summary>
    private sealed record Entry(string Id, Func<Algorithm> Create)
    {
        public Algorithm Algorithm => LazyInitializer.EnsureInitialized(ref field, Create);
    }
}

internal static class Groups
{
    public const string Inventory = "Forest inventory";
    public const string Stands = "Stands and timber";
    public const string Classification = "Classification";
    public const string Terrain = "Terrain";
    public const string Canopy = "Canopy";
    public const string Metrics = "Metrics";
    public const string Trees = "Trees";
    public const string Points = "Point tools";
    public const string Sensor = "Pulses and waveforms";
    public const string Pictures = "Pictures";
    public const string Files = "Files";
    public const string Collections = "Collections";
    public const string Eaarl = "EAARL waveforms";

    /// <summary>The order of the manual, which is roughly that of the work on a survey.</summary>
    public static readonly string[] InOrder =
    [
        Inventory, Stands, Classification, Terrain, Canopy, Metrics, Trees, Points, Sensor, Pictures, Files,
        Collections, Eaarl,
    ];
}
