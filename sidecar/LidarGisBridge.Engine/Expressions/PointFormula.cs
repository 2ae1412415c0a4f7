using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Expressions;

/// <summary>An expression with a value for each point, evaluated column by column. Any thread may use it.</summary>
internal sealed class PointFormula
{
    /// <summary>A slice has few enough points for the registers to stay in the processor's cache.</summary>
    private const int SliceLength = 1024;

    private readonly IReadOnlyList<Instruction> instructions;
    private readonly int result;
    private readonly Lazy<ByteTable>? table;
    private readonly ConcurrentBag<Machine> idleMachines = [];

    /// <param name="attributes">The names that the points have.</param>
    public PointFormula(ExpressionText source, IReadOnlyCollection<string> attributes)
        : this(ExpressionParser.Parse(source), source, attributes)
    {
    }

    public PointFormula(Syntax syntax, ExpressionText source, IReadOnlyCollection<string> attributes)
    {
        var compiled = new Instructions();
        result = new Compiler(source, attributes, compiled).Compile(syntax);
        instructions = compiled.All;
        Columns = ColumnsFor(compiled.Attributes);
        table = ByteTable.CanHold(Columns) ? new Lazy<ByteTable>(() => new ByteTable(Columns, SelectByMachine)) : null;
    }

    public ColumnSet Columns { get; }

    /// <summary>The value, when it is the same for all points.</summary>
    public double? Constant => instructions[result].Constant;

    /// <summary>A text that is equal for formulas that compute the same thing in the same way.</summary>
    public string Identity => string.Join(';', instructions.Select(step =>
        $"{step.Constant}{step.Attribute}{step.Function?.Name}({string.Join(',', step.Operands)})")) + result;

    public static PointFormula Of(double constant) => new(constant, new ExpressionText("", ""), []);

    /// <summary>A fixed field wins over an extra attribute of the same name.</summary>
    public static ColumnSet ColumnsFor(string attribute) =>
        StandardAttribute.Find(attribute) is { } standard ? standard.Field : new ColumnSet(PointFields.None, attribute);

    public static ColumnSet ColumnsFor(IEnumerable<string> attributes) =>
        attributes.Aggregate(ColumnSet.None, (all, name) => all | ColumnsFor(name));

    public void Evaluate(PointSet points, Span<double> values)
    {
        if (Constant is { } constant)
        {
            values.Fill(constant);
            return;
        }

        Machine machine = TakeMachine();
        for (int first = 0; first < points.Count; first += SliceLength)
        {
            machine.Run(points, first, Math.Min(SliceLength, points.Count - first))[result].Values.CopyTo(
                values[first..]);
        }

        idleMachines.Add(machine);
    }

    /// <summary>Returns the value for one thing that is no point, such as a feature.</summary>
    public double Evaluate(Func<string, double> attributeOf)
    {
        Machine machine = TakeMachine();
        double value = machine.Run(attributeOf)[result].Values[0];
        idleMachines.Add(machine);
        return value;
    }

    /// <summary>Lists the points for which it is true, and returns their number. Missing counts as false.</summary>
    public int Select(PointSet points, Span<int> positions) =>
        table?.Value.Select(points, positions) ?? SelectByMachine(points, positions);

    /// <summary>Narrows ascending positions to the points for which it is true, and returns their number.</summary>
    public int Narrow(PointSet points, Span<int> positions)
    {
        if (positions.Length == points.Count)
        {
            return Select(points, positions);
        }

        using PointSet remaining = points.Select(positions, Columns);
        using var passing = new PooledArray<int>(positions.Length);
        return Rows.Keep(positions, passing.Span[..Select(remaining, passing.Span)]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int SelectByMachine(PointSet points, Span<int> positions)
    {
        Machine machine = TakeMachine();
        int count = 0;
        for (int first = 0; first < points.Count; first += SliceLength)
        {
            int length = Math.Min(SliceLength, points.Count - first);
            ReadOnlySpan<double> values = machine.Run(points, first, length)[result].Values;
            for (int index = 0, at = 0, step = values.Length == length ? 1 : 0; index < length; index++, at += step)
            {
                positions[count] = first + index;
                count += Math.Abs(values[at]) > 0 ? 1 : 0;
            }
        }

        idleMachines.Add(machine);
        return count;
    }

    private Machine TakeMachine() => idleMachines.TryTake(out Machine? machine) ? machine : new Machine(instructions);

    /// <summary>The registers of one thread.</summary>
    private sealed class Machine
    {
        private readonly IReadOnlyList<Instruction> instructions;
        private readonly Register[] registers;
        private readonly Register[][] operands;

        public Machine(IReadOnlyList<Instruction> instructions)
        {
            this.instructions = instructions;
            registers = [.. instructions.Select(_ => new Register())];
            operands = [.. instructions.Select(step => step.Operands.Select(operand => registers[operand]).ToArray())];
            for (int index = 0; index < registers.Length; index++)
            {
                registers[index].Resize(1)[0] = instructions[index].Constant ?? 0;
            }
        }

        public Register[] Run(Func<string, double> attributeOf)
        {
            for (int index = 0; index < registers.Length; index++)
            {
                instructions[index].Function?.Apply(operands[index], registers[index]);
                if (instructions[index].Attribute is { } attribute)
                {
                    registers[index].Resize(1)[0] = attributeOf(attribute);
                }
            }

            return registers;
        }

        public Register[] Run(PointSet points, int first, int length)
        {
            for (int index = 0; index < registers.Length; index++)
            {
                instructions[index].Function?.Apply(operands[index], registers[index]);
                if (instructions[index].Attribute is { } attribute)
                {
                    points.Read(attribute, first, registers[index].Resize(length));
                }
            }

            return registers;
        }
    }
}
