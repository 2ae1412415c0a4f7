namespace LidarGisBridge.Engine.Expressions;

/// <summary>How many values an expression has. Two vectors can be combined only if their shapes are equal.</summary>
/// <param name="OfPoints">Whether it has a value for each point, or for each of a subset.</param>
internal sealed record Shape(bool OfPoints, string Key)
{
    public static Shape Single { get; } = new(OfPoints: false, "1");

    public static Shape Points { get; } = new(OfPoints: true, "");
}

/// <summary>One step of a compiled expression: a constant, an attribute, or a function of earlier steps.</summary>
internal sealed record Instruction(Shape Shape, params int[] Operands)
{
    public double? Constant { get; init; }

    public string? Attribute { get; init; }

    public Function? Function { get; init; }

    public Reduction? Reduction { get; init; }

    /// <summary>How often a group's points must be gone through before it can be computed.</summary>
    public int Level { get; init; }
}

/// <summary>A list of instructions in which constant parts are computed at once, and no part occurs twice.</summary>
internal sealed class Instructions
{
    private readonly List<Instruction> all = [];
    private readonly Dictionary<string, int> known = [];

    public IReadOnlyList<Instruction> All => all;

    public string[] Attributes => [.. all.Select(instruction => instruction.Attribute).OfType<string>()];

    public Instruction this[int index] => all[index];

    public int Constant(double value) =>
        Add($"constant {BitConverter.DoubleToInt64Bits(value)}", new Instruction(Shape.Single) { Constant = value });

    public int Attribute(string name) => Add($"attribute {name}", new Instruction(Shape.Points) { Attribute = name });

    /// <summary>An element-by-element function of operands that are known to fit together.</summary>
    public int Call(string function, params int[] operands) => Call(Vocabulary.Functions[function], operands);

    public int Call(Function function, params int[] operands)
    {
        if (operands.All(operand => all[operand].Constant is not null))
        {
            return Constant(Fold(function, operands));
        }

        Shape shape = operands.Select(operand => all[operand].Shape)
            .FirstOrDefault(own => own != Shape.Single, Shape.Single);
        return Add(function, shape, operands);
    }

    public int Subset(int values, int condition) =>
        Add(
            Vocabulary.Subset,
            all[values].Shape with { Key = $"{all[values].Shape.Key}[{condition}]" },
            values,
            condition);

    public int List(int[] members) => members is [var only]
        ? only
        : Add(Vocabulary.Join, new Shape(OfPoints: false, $"{members.Length}"), members);

    public int Reduce(Reduction reduction, params int[] operands) => Add(
        $"{reduction.Name} {string.Join(' ', operands)}",
        new Instruction(Shape.Single, operands)
        {
            Reduction = reduction,
            Level = LevelOf(operands) + (all[operands[0]].Shape.OfPoints ? 1 : 0),
        });

    private double Fold(Function function, int[] operands)
    {
        Register[] arguments = [.. operands.Select(_ => new Register())];
        for (int index = 0; index < operands.Length; index++)
        {
            arguments[index].Resize(1)[0] = all[operands[index]].Constant!.Value;
        }

        var result = new Register();
        function.Apply(arguments, result);
        return result.Values[0];
    }

    private int LevelOf(int[] operands) => operands.Select(operand => all[operand].Level).DefaultIfEmpty().Max();

    private int Add(Function function, Shape shape, params int[] operands) => Add(
        $"{function.Name} {string.Join(' ', operands)}",
        new Instruction(shape, operands) { Function = function, Level = LevelOf(operands) });

    private int Add(string identity, Instruction instruction)
    {
        if (known.TryAdd(identity, all.Count))
        {
            all.Add(instruction);
        }

        return known[identity];
    }
}
