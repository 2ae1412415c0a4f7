using System.Globalization;

namespace LidarGisBridge.Engine.Expressions;

/// <summary>One step of a compiled expression: a constant, an attribute, or a function of earlier steps.</summary>
internal sealed record Instruction(double? Constant, string? Attribute, Function? Function, int[] Operands);

/// <summary>
/// Checks names and arguments, and flattens expressions into instructions. Constant parts are computed here, and a part
/// that occurs twice becomes one instruction.
/// </summary>
internal sealed class Compiler(ExpressionText source, IReadOnlyCollection<string> attributes)
{
    private const int DeepestChain = 1000;

    private readonly List<Instruction> instructions = [];
    private readonly Dictionary<string, int> known = [];
    private int depth;

    public IReadOnlyList<Instruction> Instructions => instructions;

    /// <summary>Returns the instruction that holds the result.</summary>
    public int Compile(Syntax syntax)
    {
        if (++depth > DeepestChain)
        {
            throw source.Fail(
                syntax.Position, $"the limit of {DeepestChain} operators in a row is passed; shorten it.");
        }

        int result = syntax switch
        {
            NumberSyntax number => Constant(number.Value),
            NameSyntax name => CompileName(name),
            CallSyntax { Function: "%in%" } membership => CompileMembership(membership),
            _ => CompileCall((CallSyntax)syntax),
        };
        depth--;
        return result;
    }

    private int CompileName(NameSyntax name)
    {
        if (attributes.Contains(name.Identifier))
        {
            return Add($"attribute {name.Identifier}", new Instruction(null, name.Identifier, null, []));
        }

        return Vocabulary.Constants.TryGetValue(name.Identifier, out double value)
            ? Constant(value)
            : throw source.Fail(name.Position, $"the points have no attribute {name.Identifier}; " + Spelling.Suggest(
                name.Identifier, [.. attributes, .. Vocabulary.Constants.Keys], "las_info lists those they have"));
    }

    private int CompileMembership(CallSyntax call)
    {
        int tested = Compile(call.Arguments[0].Value);
        int result = Constant(0);
        foreach (Syntax member in MembersOf(call.Arguments[1].Value))
        {
            int value = Compile(member);
            int match = instructions[value].Constant switch
            {
                null => throw source.Fail(member.Position, "%in% needs fixed values, such as c(2, 9)."),
                double.NaN => Call(Vocabulary.Functions["is.na"], tested),
                _ => Call(Vocabulary.Match, tested, value),
            };
            result = instructions[result].Constant == 0 ? match : Call(Vocabulary.Functions["pmax"], result, match);
        }

        return result;

        static IEnumerable<Syntax> MembersOf(Syntax list) => list is CallSyntax { Function: "c" } joined
            ? joined.Arguments.SelectMany(argument => MembersOf(argument.Value))
            : [list];
    }

    private int CompileCall(CallSyntax call)
    {
        Function function = Vocabulary.Functions.GetValueOrDefault(call.Function) ?? throw Unknown(call);
        if (function.Folds && call.Arguments.Count > 0 && call.Arguments.All(argument => argument.Name is null))
        {
            return call.Arguments.Select(argument => Compile(argument.Value))
                .Aggregate((all, next) => Call(function, all, next));
        }

        int[] operands = [.. Arrange(call, function).Select(Compile)];

        // Squares are common, and a product is many times quicker than a power.
        return function.Name == "^" && instructions[operands[1]].Constant == 2
            ? Call(Vocabulary.Functions["*"], operands[0], operands[0])
            : Call(function, operands);
    }

    private UsageException Unknown(CallSyntax call) => source.Fail(call.Position, call.Function switch
    {
        "c" => "a list is not a value for one point; use it after %in%.",
        "[" => "a subset needs a group of points, but this is computed for each point; use ifelse.",
        "min" or "max" =>
            $"{call.Function} needs a group of points, but this is computed for each; use p{call.Function}.",
        var name when Vocabulary.Reductions.Contains(name) =>
            $"{name} needs a group of points, but this is computed for each point; put in a number instead.",
        var name => $"there is no function {name}; "
            + Spelling.Suggest(
                name, Vocabulary.Functions.Keys.Where(other => char.IsLetter(other[0])), "see the manual"),
    });

    /// <summary>As in R: named arguments first, then the others in the places that are left, then defaults.</summary>
    private Syntax[] Arrange(CallSyntax call, Function function)
    {
        string[][] parameters = [.. function.Parameters.Select(parameter => parameter.Split('='))];
        string usage = $"write {function.Name}({string.Join(", ", function.Parameters)}).";
        var values = new Syntax?[parameters.Length];
        foreach (Argument argument in call.Arguments.OrderBy(argument => argument.Name is null))
        {
            int place = argument.Name is null
                ? Array.IndexOf(values, null)
                : Array.FindIndex(parameters, parameter => parameter[0] == argument.Name);
            if (place < 0 || values[place] is not null)
            {
                throw source.Fail(argument.Value.Position, $"{function.Name} takes no such argument; {usage}");
            }

            values[place] = argument.Value;
        }

        return [.. values.Select((value, place) => value ?? (parameters[place] is [_, var text]
            ? double.Parse(text, CultureInfo.InvariantCulture)
            : throw source.Fail(call.Position, $"{function.Name} needs {parameters[place][0]}; {usage}")))];
    }

    private int Constant(double value) =>
        Add($"constant {BitConverter.DoubleToInt64Bits(value)}", new Instruction(value, null, null, []));

    private int Call(Function function, params int[] operands)
    {
        if (operands.Any(operand => instructions[operand].Constant is null))
        {
            return Add(
                $"{function.Name} {string.Join(' ', operands)}", new Instruction(null, null, function, operands));
        }

        Register[] arguments = [.. operands.Select(_ => new Register())];
        for (int index = 0; index < operands.Length; index++)
        {
            arguments[index].Resize(1)[0] = instructions[operands[index]].Constant!.Value;
        }

        var result = new Register();
        function.Apply(arguments, result);
        return Constant(result.Values[0]);
    }

    private int Add(string identity, Instruction instruction)
    {
        if (known.TryAdd(identity, instructions.Count))
        {
            instructions.Add(instruction);
        }

        return known[identity];
    }
}
