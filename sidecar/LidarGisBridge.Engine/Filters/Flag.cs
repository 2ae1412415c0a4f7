using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Filters;

/// <summary>One flag of a filter.</summary>
/// <param name="Count">How many numbers follow it; <see cref="Many"/> for one or more.</param>
internal abstract record Flag(int Count)
{
    public const int Many = -1;

    /// <summary>How many further numbers may follow.</summary>
    public int Optional { get; init; }

    /// <summary>What its first number must be.</summary>
    public NumberRange Range { get; init; } = NumberRange.Any;
}

/// <summary>Keeps the points that meet a condition.</summary>
/// <param name="Region">A box outside which it keeps nothing, so that files and blocks can be skipped.</param>
internal sealed record ConditionFlag(int Count, Func<FlagValues, Syntax> Keeps, Func<FlagValues, Box>? Region = null)
    : Flag(Count)
{
    /// <summary>Whether the condition depends on what a file's records hold.</summary>
    public bool DependsOnFile { get; init; }
}

/// <summary>Keeps a point or not, depending on those that it has seen before.</summary>
/// <param name="Reads">The attributes whose values the test is given.</param>
/// <param name="Start">Makes the test for one file.</param>
internal sealed record SequenceFlag(int Count, string[] Reads, Func<FlagValues, SequenceTest> Start) : Flag(Count);

internal delegate bool SequenceTest(ReadOnlySpan<double> values);

/// <summary>Sets attributes, all from the values that the point had before.</summary>
internal sealed record TransformFlag(int Count, string[] Attributes, Func<FlagValues, Syntax[]> Values) : Flag(Count);

/// <summary>The numbers after a flag, and the file that it is applied to if the flag depends on that.</summary>
internal sealed record FlagValues(string Name, double[] All, LasHeader? Header = null, string File = "")
{
    /// <summary>The attribute that holds the index of a point's waveform descriptor.</summary>
    public const string WaveformIndex = "WavePacketIndex";

    public bool HasTime => Header!.Layout.Fields.HasFlag(PointFields.GpsTime);

    /// <summary>The extra attribute whose place in the record is the first number.</summary>
    public Syntax Attribute => ExtraAttributes.Of(Header!).Items.ElementAtOrDefault((int)All[0]) is { } attribute
        ? Syntax.Name(attribute.Name)
        : throw new JobException(
            $"In filter, {Name} names extra attribute {All[0]}, which {File} does not have; they count from 0.");

    public double this[int index] => All[index];
}
