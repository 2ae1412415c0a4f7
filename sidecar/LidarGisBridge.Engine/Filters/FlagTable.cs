using LidarGisBridge.Engine.Expressions;

namespace LidarGisBridge.Engine.Filters;

/// <summary>The flags of LAStools and lidR by name.</summary>
internal sealed class FlagTable
{
    private readonly Dictionary<string, Flag> flags = [];

    private FlagTable()
    {
        ConditionFlags.AddTo(this);
        SequenceFlags.AddTo(this);
        TransformFlags.AddTo(this);
    }

    public static IReadOnlyDictionary<string, Flag> ByName { get; } = new FlagTable().flags;

    /// <param name="names">Separated by spaces. One with gps_time in it is also spelled gpstime.</param>
    public void Add(string names, Flag flag)
    {
        string[] spellings = $"{names} {names.Replace("gps_time", "gpstime", StringComparison.Ordinal)}".Split(' ');
        foreach (string name in spellings.Distinct())
        {
            flags.Add(name, flag);
        }
    }

    public void Add(string names, int count, Func<FlagValues, Syntax> keeps) =>
        Add(names, new ConditionFlag(count, keeps));

    /// <summary>Adds -keep_ with each name, and -drop_ for exactly the other points.</summary>
    public void AddTwins(string names, ConditionFlag flag)
    {
        foreach (string name in names.Split(' '))
        {
            Add($"-keep_{name}", flag);
            Add($"-drop_{name}", flag with { Keeps = values => !flag.Keeps(values), Region = null });
        }
    }

    public void AddTwins(string names, int count, Func<FlagValues, Syntax> keeps) =>
        AddTwins(names, new ConditionFlag(count, keeps));
}
