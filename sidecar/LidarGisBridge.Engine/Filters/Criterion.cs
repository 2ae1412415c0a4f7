using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Filters;

/// <summary>Narrows a list of positions to the points that pass, and returns their number.</summary>
internal delegate int PointSelector(PointSet points, Span<int> positions);

/// <summary>A flag that chooses points, with its numbers; or several of those joined.</summary>
internal abstract record Criterion
{
    /// <summary>The flags that it is made of.</summary>
    public abstract IEnumerable<Flag> Flags { get; }

    /// <summary>The box outside which no point passes.</summary>
    public abstract Box Region { get; }

    public bool IsSequential => Flags.Any(flag => flag is SequenceFlag);

    /// <summary>What a point must meet, unless it is sequential.</summary>
    public abstract Syntax ConditionFor(FileRules file);

    /// <summary>
    /// Starts to choose among the points of one file, which must come in order if the criterion is sequential.
    /// </summary>
    public PointSelector Start(FileRules file) =>
        IsSequential ? StartSequence(file) : file.Compile(ConditionFor(file)).Narrow;

    protected abstract PointSelector StartSequence(FileRules file);
}

internal sealed record OneFlag(Flag Flag, FlagValues Values) : Criterion
{
    public override IEnumerable<Flag> Flags => [Flag];

    public override Box Region => (Flag as ConditionFlag)?.Region?.Invoke(Values) ?? Box.Everything;

    public override Syntax ConditionFor(FileRules file) => ((ConditionFlag)Flag).Keeps(file.Bind(Values));

    protected override PointSelector StartSequence(FileRules file)
    {
        var flag = (SequenceFlag)Flag;
        file.Require(flag.Reads, Values.Name);
        SequenceTest test = flag.Start(Values);
        return (points, positions) => Sift(test, flag.Reads, points, positions);
    }

    private static int Sift(SequenceTest test, string[] attributes, PointSet points, Span<int> positions)
    {
        using var buffer = new PooledArray<double>(attributes.Length * points.Count);
        Span<double> columns = buffer.Span;
        for (int attribute = 0; attribute < attributes.Length; attribute++)
        {
            points.Read(attributes[attribute], 0, columns.Slice(attribute * points.Count, points.Count));
        }

        Span<double> values = stackalloc double[attributes.Length];
        int count = 0;
        foreach (int position in positions)
        {
            for (int attribute = 0; attribute < values.Length; attribute++)
            {
                values[attribute] = columns[attribute * points.Count + position];
            }

            positions[count] = position;
            count += test(values) ? 1 : 0;
        }

        return count;
    }
}

/// <summary>The second criterion sees only the points that pass the first.</summary>
internal sealed record Both(Criterion First, Criterion Second) : Criterion
{
    public override IEnumerable<Flag> Flags => First.Flags.Concat(Second.Flags);

    public override Box Region => First.Region.Intersect(Second.Region);

    public override Syntax ConditionFor(FileRules file) => First.ConditionFor(file) & Second.ConditionFor(file);

    protected override PointSelector StartSequence(FileRules file)
    {
        (PointSelector first, PointSelector second) = (First.Start(file), Second.Start(file));
        return (points, positions) => second(points, positions[..first(points, positions)]);
    }
}

/// <summary>The second criterion sees only the points that fail the first.</summary>
internal sealed record Either(Criterion First, Criterion Second) : Criterion
{
    public override IEnumerable<Flag> Flags => First.Flags.Concat(Second.Flags);

    public override Box Region => First.Region.Union(Second.Region);

    public override Syntax ConditionFor(FileRules file) => First.ConditionFor(file) | Second.ConditionFor(file);

    protected override PointSelector StartSequence(FileRules file)
    {
        (PointSelector first, PointSelector second) = (First.Start(file), Second.Start(file));
        return (points, positions) =>
        {
            int[] all = [.. positions];
            int count = first(points, positions);
            int[] failed = [.. all.Except([.. positions[..count]])];
            int rescued = second(points, failed);
            failed.AsSpan(0, rescued).CopyTo(positions[count..]);
            positions[..(count + rescued)].Sort();
            return count + rescued;
        };
    }
}
