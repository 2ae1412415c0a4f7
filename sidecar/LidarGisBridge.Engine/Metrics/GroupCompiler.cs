using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Metrics;

/// <summary>
/// Compiles expressions about a group of points, which adds subsets, lists, reductions and earlier items.
/// </summary>
/// <param name="mask">The instruction that says which of the group's points take part; null for all.</param>
internal sealed class GroupCompiler(
    ExpressionText source, IReadOnlyCollection<string> attributes, Instructions instructions, int? mask)
    : Compiler(source, attributes, instructions)
{
    private const string DropsMissing = "na.rm";

    private static readonly string[] Conditions =
        ["<", "<=", ">", ">=", "==", "!=", "!", "&", "&&", "|", "||", "%in%", "is.na", "any", "all"];

    private readonly IReadOnlyCollection<string> attributes = attributes;
    private readonly Dictionary<string, (int Result, bool IsCondition)> items = [];

    /// <summary>
    /// The arguments and the user's call, while a function that is defined in the language is compiled.
    /// </summary>
    private (Dictionary<string, int> Arguments, CallSyntax Call)? inside;

    protected override IEnumerable<string> KnownNames => [.. base.KnownNames, .. items.Keys];

    protected override IEnumerable<string> KnownFunctions => [.. base.KnownFunctions, .. GroupVocabulary.Names];

    /// <summary>Compiles an item, which later ones may then refer to by name.</summary>
    public int CompileItem(string name, Syntax syntax)
    {
        int result = Compile(syntax);
        if (Instructions[result].Shape != Shape.Single)
        {
            throw Fail(syntax, $"{name} has several values; reduce them to one with a function such as mean.");
        }

        items[name] = (result, IsCondition(syntax));
        return result;
    }

    protected override UsageException Fail(Syntax place, string problem) => base.Fail(inside?.Call ?? place, problem);

    protected override int CompileName(NameSyntax name)
    {
        if (inside is { } function && function.Arguments.TryGetValue(name.Identifier, out int argument))
        {
            return argument;
        }

        if (!attributes.Contains(name.Identifier) && items.TryGetValue(name.Identifier, out var item))
        {
            return item.Result;
        }

        int value = base.CompileName(name);
        return mask is { } condition && Instructions[value].Shape.OfPoints
            ? Instructions.Subset(value, condition)
            : value;
    }

    protected override int CompileCall(CallSyntax call) => call switch
    {
        { Function: "[" } => CompileSubset(call),
        { Function: "c" } => Instructions.List([.. MembersOf(call).Select(member => Single(member, Compile(member)))]),
        { Function: "length", Arguments: [{ Value: CallSyntax { Function: "unique" } unique }] } =>
            CompileCall(unique with { Function = GroupVocabulary.CountOfDistinct }),
        _ when GroupVocabulary.Names.Contains(call.Function) => CompileReduction(WithoutMissing(call)),
        _ => base.CompileCall(call),
    };

    private int Single(Syntax place, int value) => Instructions[value].Shape == Shape.Single
        ? value
        : throw Fail(place, "a single number is needed here; give one item for each value.");

    private bool IsCondition(Syntax syntax) => syntax switch
    {
        NameSyntax { Identifier: var name } => name is "TRUE" or "FALSE"
            || StandardAttribute.Find(name) is { Bits: 1 }
            || (!attributes.Contains(name) && items.GetValueOrDefault(name).IsCondition),
        CallSyntax { Function: "[" or "c", Arguments: [var first, ..] } => IsCondition(first.Value),
        CallSyntax { Function: "ifelse", Arguments: [_, var yes, var no] } =>
            IsCondition(yes.Value) && IsCondition(no.Value),
        CallSyntax call => Conditions.Contains(call.Function),
        _ => false,
    };

    private int CompileSubset(CallSyntax call)
    {
        Syntax subscript = call.Arguments[1].Value;
        (int values, int choice) = (Compile(call.Arguments[0].Value), Compile(subscript));
        Shape shape = Instructions[choice].Shape;
        if (IsCondition(subscript))
        {
            return shape == Shape.Single || shape == Instructions[values].Shape
                ? Instructions.Subset(values, choice)
                : throw Fail(
                    subscript,
                    "the condition is not about the points that it chooses from; join the conditions with &.");
        }

        return shape == Shape.Single && !(Instructions[choice].Constant < 1)
            ? Instructions.Reduce(GroupVocabulary.Element, values, choice)
            : throw Fail(subscript, "a subset takes a condition, or one position from 1.");
    }

    /// <summary>Restates f(x, na.rm = TRUE) as f(x[!is.na(x)]).</summary>
    private CallSyntax WithoutMissing(CallSyntax call)
    {
        if (call.Arguments.FirstOrDefault(argument => argument.Name == DropsMissing) is not { } option)
        {
            return call;
        }

        bool drops = (Instructions[Compile(option.Value)].Constant
            ?? throw Fail(option.Value, $"{DropsMissing} must be TRUE or FALSE.")) != 0;
        Argument Restate(Argument argument, int place) =>
            drops && (argument.Name is "x" or "z" || (argument.Name is null && (place == 0 || Folds(call) is not null)))
                ? argument with { Value = Syntax.Call("[", argument.Value, !Syntax.Call("is.na", argument.Value)) }
                : argument;
        return call with { Arguments = [.. call.Arguments.Where(argument => argument != option).Select(Restate)] };
    }

    /// <summary>Returns the function that joins the results of a reduction that takes any number of vectors.</summary>
    private static string? Folds(CallSyntax call) =>
        call.Function switch { "sum" => "+", "min" => "pmin", "max" => "pmax", _ => null };

    private int CompileReduction(CallSyntax call)
    {
        if (!GroupVocabulary.Reductions.TryGetValue(call.Function, out Reduction? reduction))
        {
            return Expand(call, GroupVocabulary.Definitions[call.Function]);
        }

        if (Folds(call) is { } joining && call.Arguments.Count > 1 && call.Arguments.All(each => each.Name is null))
        {
            return call.Arguments.Select(argument => Instructions.Reduce(reduction, Compile(argument.Value)))
                .Aggregate((all, next) => Instructions.Call(joining, all, next));
        }

        int[] operands = CompileArguments(call, reduction.Parameters);
        if (operands[..reduction.VectorCount].DistinctBy(operand => Instructions[operand].Shape).Count() > 1)
        {
            throw Fail(
                call,
                $"the values given to {(inside?.Call ?? call).Function} are not of the same points; give all the same "
                + "subset.");
        }

        Array.ForEach(operands[reduction.VectorCount..], operand => Single(call, operand));
        return Instructions.Reduce(reduction, operands);
    }

    private int Expand(CallSyntax call, Definition definition)
    {
        int?[] given =
            [.. Arrange(call, definition.Parameters).Select(value => value is null ? (int?)null : Compile(value))];
        var arguments = new Dictionary<string, int>();
        var outer = inside;
        inside = (arguments, outer?.Call ?? call);
        foreach ((string parameter, int? value) in definition.Parameters.Zip(given))
        {
            arguments[parameter.Split('=')[0]] = value ?? Compile(DefaultOf(parameter));
        }

        if (arguments.TryGetValue("probs", out int share) && Instructions[Single(call, share)].Constant is < 0 or > 1)
        {
            throw Fail(call, "probs must be from 0 to 1, such as 0.95.");
        }

        int result = Compile(ExpressionParser.Parse(Source with { Text = definition.Body }));
        inside = outer;
        return result;
    }
}
