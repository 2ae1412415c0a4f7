namespace LidarGisBridge.Engine.Expressions;

/// <summary>
/// Checks the names, arguments and shapes of expressions about single points, and makes instructions.
/// </summary>
internal class Compiler(ExpressionText source, IReadOnlyCollection<string> attributes, Instructions instructions)
{
    private const int DeepestChain = 1000;

    private int depth;

    protected ExpressionText Source => source;

    protected Instructions Instructions => instructions;

    protected virtual IEnumerable<string> KnownNames => [.. attributes, .. Vocabulary.Constants.Keys];

    protected virtual IEnumerable<string> KnownFunctions => Vocabulary.Functions.Keys;

    /// <summary>Returns the instruction that holds the result.</summary>
    public int Compile(Syntax syntax)
    {
        if (++depth > DeepestChain)
        {
            throw Fail(syntax, $"the limit of {DeepestChain} operators in a row is passed; shorten it.");
        }

        int result = syntax switch
        {
            NumberSyntax number => instructions.Constant(number.Value),
            NameSyntax name => CompileName(name),
            CallSyntax { Function: "%in%" } membership => CompileMembership(membership),
            _ => CompileCall((CallSyntax)syntax),
        };
        depth--;
        return result;
    }

    /// <summary>The members of a list, or else the value itself.</summary>
    public static IEnumerable<Syntax> MembersOf(Syntax list) => list is CallSyntax { Function: "c" } joined
        ? joined.Arguments.SelectMany(argument => MembersOf(argument.Value))
        : [list];

    /// <summary>
    /// Arranges arguments as R does: named ones first, then the others in the places left. A null stands for a default.
    /// </summary>
    /// <param name="parameters">Names, each optionally followed by = and a default.</param>
    public Syntax?[] Arrange(CallSyntax call, IReadOnlyList<string> parameters)
    {
        string[] names = [.. parameters.Select(parameter => parameter.Split('=')[0])];
        string usage = $"write {call.Function}({string.Join(", ", parameters)}).";
        var values = new Syntax?[names.Length];
        foreach (Argument argument in call.Arguments.OrderBy(argument => argument.Name is null))
        {
            int place = argument.Name is null ? Array.IndexOf(values, null) : Array.IndexOf(names, argument.Name);
            if (place < 0 || values[place] is not null)
            {
                throw Fail(argument.Value, $"{call.Function} takes no such argument; {usage}");
            }

            values[place] = argument.Value;
        }

        string? missing =
            parameters.Where((name, place) => values[place] is null && name == names[place]).FirstOrDefault();
        return missing is null ? values : throw Fail(call, $"{call.Function} needs {missing}; {usage}");
    }

    public static Syntax DefaultOf(string parameter) =>
        ExpressionParser.Parse(new ExpressionText("", parameter.Split('=', 2)[1]));

    protected virtual UsageException Fail(Syntax place, string problem) => source.Fail(place.Position, problem);

    protected virtual int CompileName(NameSyntax name)
    {
        if (attributes.Contains(name.Identifier))
        {
            return instructions.Attribute(name.Identifier);
        }

        return Vocabulary.Constants.TryGetValue(name.Identifier, out double value)
            ? instructions.Constant(value)
            : throw Fail(
                name,
                $"the points have no attribute {name.Identifier}; "
                + Spelling.Suggest(name.Identifier, KnownNames, "las_info lists those they have"));
    }

    protected virtual int CompileCall(CallSyntax call)
    {
        Function function = Vocabulary.Functions.GetValueOrDefault(call.Function) ?? throw Unknown(call);
        if (function.Folds && call.Arguments.Count > 0 && call.Arguments.All(argument => argument.Name is null))
        {
            return call.Arguments.Select(argument => Compile(argument.Value))
                .Aggregate((all, next) => instructions.Call(function, Matching(call, all, next)));
        }

        int[] operands = CompileArguments(call, function.Parameters);

        // Squares are common, and a product is many times quicker than a power.
        return function.Name == "^" && instructions[operands[1]].Constant == 2
            ? instructions.Call("*", operands[0], operands[0])
            : instructions.Call(function, Matching(call, operands));
    }

    protected int[] CompileArguments(CallSyntax call, IReadOnlyList<string> parameters) =>
        [.. Arrange(call, parameters).Select((value, place) => Compile(value ?? DefaultOf(parameters[place])))];

    /// <summary>Returns the operands if all that are vectors have one shape.</summary>
    protected int[] Matching(CallSyntax call, params int[] operands) =>
        operands.Select(operand => instructions[operand].Shape).Except([Shape.Single]).Count() <= 1
            ? operands
            : throw Fail(
                call, $"the values given to {call.Function} are not of the same points; give all the same subset.");

    private int CompileMembership(CallSyntax call)
    {
        int tested = Compile(call.Arguments[0].Value);
        int? result = null;
        foreach (Syntax member in MembersOf(call.Arguments[1].Value))
        {
            int value = Compile(member);
            int match = instructions[value] switch
            {
                { Constant: double.NaN } => instructions.Call("is.na", tested),
                { Shape: var shape } when shape == Shape.Single => instructions.Call(Vocabulary.Match, tested, value),
                _ => throw Fail(member, "%in% needs single values, such as c(2, 9)."),
            };
            result = result is { } earlier ? instructions.Call("pmax", earlier, match) : match;
        }

        return result ?? throw Fail(call.Arguments[1].Value, "%in% needs at least one value.");
    }

    private UsageException Unknown(CallSyntax call) => Fail(call, call.Function switch
    {
        "c" => "a list is not a value for one point; use it after %in%.",
        "[" => "a subset needs a group of points, but this is computed for each point; use ifelse.",
        "min" or "max" =>
            $"{call.Function} needs a group of points, but this is computed for each; use p{call.Function}.",
        "unique" => "unique can only be counted; write length(unique(x)).",
        var name when GroupVocabulary.Names.Contains(name) =>
            $"{name} needs a group of points, but this is computed for each point; put in a number instead.",
        var name => $"there is no function {name}; "
            + Spelling.Suggest(name, KnownFunctions.Where(other => char.IsLetter(other[0])), "see the manual"),
    });
}
