using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Results;

/// <summary>What a task noticed beside its results.</summary>
internal sealed class TaskLog
{
    /// <summary>The counts, by the stage's place in the graph and the name that the stage chose.</summary>
    public Dictionary<(int Stage, string Name), long> Counts { get; } = [];

    /// <summary>
    /// The box in which the task looked for points. Files elsewhere can change without changing its results.
    /// </summary>
    public Box RegionRead { get; set; } = Box.Empty;

    /// <summary>Whether any point passed the user's filter.</summary>
    public bool SawPoints { get; set; }

    public static TaskLog Read(BinaryReader reader)
    {
        var log = new TaskLog { RegionRead = reader.ReadValue<Box>(), SawPoints = reader.ReadBoolean() };
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            log.Count(reader.ReadInt32(), reader.ReadString(), reader.ReadInt64());
        }

        return log;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteValue(RegionRead);
        writer.Write(SawPoints);
        writer.Write(Counts.Count);
        foreach (((int stage, string name), long amount) in Counts)
        {
            writer.Write(stage);
            writer.Write(name);
            writer.Write(amount);
        }
    }

    public void Count(int stage, string name, long amount) =>
        Counts[(stage, name)] = Counts.GetValueOrDefault((stage, name)) + amount;

    public void Add(TaskLog other)
    {
        SawPoints |= other.SawPoints;
        foreach (((int stage, string name), long amount) in other.Counts)
        {
            Count(stage, name, amount);
        }
    }
}
