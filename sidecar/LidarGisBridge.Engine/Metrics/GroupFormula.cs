using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Values;

namespace LidarGisBridge.Engine.Metrics;

/// <summary>Metrics compiled together, so that they share their work. Any thread may evaluate them.</summary>
internal sealed class GroupFormula
{
    private static readonly Syntax Number = Syntax.Name("ReturnNumber");
    private static readonly Syntax Returns = Syntax.Name("NumberOfReturns");

    private static readonly (string Name, Syntax? Condition)[] Echoes =
    [
        ("all", null),
        ("first", Number.Is(1)),
        ("intermediate", Number > 1 & Number < Returns),
        ("lastofmany", Number > 1 & Number.Is(Returns)),
        ("single", Returns.Is(1)),
        ("multiple", !Returns.Is(1)),
    ];

    private readonly Instructions instructions = new();
    private readonly List<(string Name, int Result, int? PointCount)> outputs = [];
    private readonly ConcurrentBag<GroupMachine> idleMachines = [];
    private readonly int? unsoundReturns;
    private readonly IRuntime? run;

    /// <param name="echoes">Some of <see cref="EchoNames"/>. Each gets all the metrics.</param>
    /// <param name="where">Which points of a group take part.</param>
    /// <param name="run">Gives room on disk, and a way to stop, to groups that are very large.</param>
    public GroupFormula(
        ExpressionText source,
        IReadOnlyCollection<string> attributes,
        IReadOnlyCollection<string>? echoes = null,
        ExpressionText? where = null,
        IRuntime? run = null)
    {
        this.run = run;
        List<MetricItem> items = MetricList.Parse(source);
        var pointwise = new Compiler(where ?? source, attributes, instructions);
        Syntax? chosen = where is null ? null : ExpressionParser.Parse(where);
        foreach ((string echo, Syntax? condition) in Echoes.Where(echo => (echoes ?? ["all"]).Contains(echo.Name)))
        {
            Syntax? both = chosen is null ? condition : condition is null ? chosen : chosen & condition;
            int? mask = both is null ? null : MaskOf(both, pointwise);
            Add(items, new GroupCompiler(source, attributes, instructions, mask), condition is null
                ? ""
                : $".{echo}", mask);
        }

        if (echoes?.Any(echo => echo != "all") == true)
        {
            Syntax isUnsound = Number < 1 | Number > Returns;
            unsoundReturns = Total(MaskOf(chosen is null ? isUnsound : chosen & isUnsound, pointwise));
        }

        Attributes = instructions.Attributes;
        Subject = outputs[Math.Max(0, items.FindLastIndex(item => !item.IsOfPreset))].Name;
    }

    public static string[] EchoNames => [.. Echoes.Select(echo => echo.Name)];

    public string[] Names => field ??= [.. outputs.Select(output => output.Name)];

    /// <summary>The metric to map: the last that the user wrote out, as it may use the others, or else the first.
    /// </summary>
    public string Subject { get; }

    /// <summary>What a group must be able to give, in the order of <see cref="IGroup.Read"/>.</summary>
    public string[] Attributes { get; }

    public ColumnSet Columns => PointFormula.ColumnsFor(Attributes);

    public double[] Evaluate(IGroup group)
    {
        double[] results = new double[outputs.Count];
        Evaluate(group, results);
        return results;
    }

    /// <summary>Evaluates the metrics. A result is NaN if it is not finite, or if the group has no points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(IGroup group, Span<double> results)
    {
        if (group.Count == 0)
        {
            results.Fill(double.NaN);
            return;
        }

        GroupMachine machine = idleMachines.TryTake(out GroupMachine? idle) ? idle : NewMachine();
        machine.Run(group, run?.Cancellation ?? default);
        if (unsoundReturns is { } unsound && machine[unsound] > 0)
        {
            throw new JobException(
                "by_echo needs sound return numbers, but some are 0 or above the number of returns; drop those with "
                + "where.");
        }

        for (int index = 0; index < outputs.Count; index++)
        {
            (_, int result, int? pointCount) = outputs[index];
            bool isEmpty = pointCount is { } count && machine[count] == 0;
            results[index] = isEmpty || !double.IsFinite(machine[result]) ? double.NaN : machine[result];
        }

        idleMachines.Add(machine);
    }

    private GroupMachine NewMachine() =>
        new(instructions, run is null ? Path.GetTempFileName : run.NewScratchFile);

    /// <summary>Returns a register that is 1 where the condition is true, and 0 where it is false or missing.</summary>
    private int MaskOf(Syntax condition, Compiler compiler) =>
        instructions.Call(Vocabulary.Match, compiler.Compile(!condition), instructions.Constant(0));

    private int Total(int values) => instructions.Reduce(GroupVocabulary.Reductions["sum"], values);

    private void Add(List<MetricItem> items, GroupCompiler compiler, string suffix, int? mask)
    {
        int? pointCount = mask is { } condition ? Total(condition) : null;
        outputs.AddRange(
            items.Select(item => (item.Name + suffix, compiler.CompileItem(item.Name, item.Value), pointCount)));
    }
}
