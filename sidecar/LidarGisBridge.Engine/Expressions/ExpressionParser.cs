using System.Globalization;
using Parlot;
using Parlot.Fluent;
using static Parlot.Fluent.Parsers;

namespace LidarGisBridge.Engine.Expressions;

/// <summary>The grammar of the one expression language, which is the part of R that lidR's users write.</summary>
internal static class ExpressionParser
{
    /// <summary>
    /// The parser recurses for each bracket, sign and power, so these keep it far from the end of the stack.
    /// </summary>
    private const int DeepestNesting = 50;
    private const int LongestText = 20_000;

    private const string ValueExpected = "a number, a name or a bracket must follow.";

    public static Syntax Parse(ExpressionText source) =>
        PlainNumber(source.Text) ?? Parse(source, 0, source.Text.Length);

    /// <summary>Parses a part of the text. Positions still count from the start of the whole.</summary>
    public static Syntax Parse(ExpressionText source, int start, int end)
    {
        CheckSize(source);
        string text = new string(' ', start) + source.Text[start..end];
        return Grammar.Whole.TryParse(text, out Syntax? syntax, out ParseError? error)
            ? syntax!
            : throw source.Fail(SkipSpace(text, error?.Position.Offset ?? 0), error?.Message ?? ValueExpected);
    }

    /// <summary>Most values are plain numbers, which need not wait for the grammar to be built.</summary>
    private static NumberSyntax? PlainNumber(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
            ? new NumberSyntax(0, value)
            : null;

    private static int SkipSpace(string text, int position) => text.Length - text.AsSpan(position).TrimStart().Length;

    private static void CheckSize(ExpressionText source)
    {
        if (source.Text.Length > LongestText)
        {
            throw source.Fail(LongestText, $"the limit of {LongestText:N0} characters is passed; shorten it.");
        }

        var outer = new Stack<int>();
        int depth = 0;
        for (int position = 0; position < source.Text.Length; position++)
        {
            depth = source.Text[position] switch
            {
                '(' or '[' => Enter(depth),
                ')' or ']' => outer.Count > 0 ? outer.Pop() - 1 : 0,
                ',' or ';' => outer.Count > 0 ? outer.Peek() : 0,
                '^' => depth + 1,
                '-' or '+' or '!' when IsPrefix(source.Text, position) => depth + 1,
                '+' or '-' or '&' or '|' or '*' or '/' => outer.Count > 0 ? outer.Peek() : 0,
                _ => depth,
            };
            if (depth > DeepestNesting)
            {
                throw source.Fail(position, $"the limit of {DeepestNesting} nested levels is passed; simplify it.");
            }
        }

        int Enter(int current)
        {
            outer.Push(current + 1);
            return current + 1;
        }
    }

    private static bool IsPrefix(string text, int position) =>
        text.AsSpan(0, position).TrimEnd() is not [.., var before]
        || !(char.IsLetterOrDigit(before) || ")]`._".Contains(before, StringComparison.Ordinal));

    private static class Grammar
    {
        private static readonly Deferred<Syntax> Expression = Deferred<Syntax>();
        private static readonly Parser<Syntax> Operand = Expression.ElseError(ValueExpected);

        private static readonly Parser<NameSyntax> Name = OneOf(
                Terms.Identifier(first => first == '.' || char.IsLetter(first), next =>
                    next == '.' || char.IsLetterOrDigit(next)),
                Terms.Char('`').SkipAnd(Literals.Pattern(letter => letter != '`')).AndSkip(Closing('`')))
            .Then(text => new NameSyntax(text.Offset, text.ToString()));

        public static Parser<Syntax> Whole { get; } = Build();

        private static Parser<Syntax> Build()
        {
            Deferred<Syntax> signed = Deferred<Syntax>();
            Parser<Syntax> power =
                Subset(Primary()).And(ZeroOrOne(Terms.Char('^').SkipAnd(signed.ElseError(ValueExpected))))
                    .Then(parts =>
                        parts.Item2 is [var exponent] ? Syntax.Call("^", parts.Item1, exponent) : parts.Item1);
            signed.Parser = OneOf(
                Terms.Char('-')
                    .SkipAnd(signed.ElseError(ValueExpected))
                    .Then(operand => Syntax.Call("negative", operand)),
                Terms.Char('+').SkipAnd(signed.ElseError(ValueExpected)),
                power);

            Parser<Syntax> sum = Chain(Chain(Chain(signed, "%in%", "%%"), "*", "/"), "+", "-");
            Deferred<Syntax> negated = Deferred<Syntax>();
            negated.Parser = OneOf(
                Terms.Char('!').SkipAnd(negated.ElseError(ValueExpected)).Then(operand => !operand),
                Chain(sum, "<=", ">=", "==", "!=", "<", ">"));
            Expression.Parser = Chain(Chain(negated, "&&", "&"), "||", "|");

            return Operand.AndSkip(ZeroOrOne(Terms.Pattern(_ => true).Then(Reject)));
        }

        private static bool Reject(TextSpan rest) => throw new ParseException(
            rest.Span[0] == '=' ? "= is no operator; write == to compare." : "an operator is missing or misspelt.",
            new TextPosition(rest.Offset, 0, 0));

        private static Parser<char> Closing(char bracket) => Terms.Char(bracket).ElseError($"{bracket} is missing.");

        private static Parser<Syntax> Chain(Parser<Syntax> operand, params string[] operators) => operand
            .And(
                ZeroOrMany(
                    OneOf([.. operators.Select(name => Terms.Text(name))]).And(operand.ElseError(ValueExpected))))
            .Then(parts =>
                parts.Item2.Aggregate(parts.Item1, (left, next) => Syntax.Call(next.Item1, left, next.Item2)));

        private static Parser<Syntax> Subset(Parser<Syntax> operand) => operand
            .And(ZeroOrMany(Terms.Char('[').SkipAnd(Operand).AndSkip(Closing(']'))))
            .Then(parts => parts.Item2.Aggregate(parts.Item1, (values, index) => Syntax.Call("[", values, index)));

        private static Parser<Syntax> Primary()
        {
            Parser<Syntax> number = SkipWhiteSpace(
                Literals.Number<double>(NumberOptions.AllowDecimalSeparator | NumberOptions.AllowExponent)
                    .Then<Syntax>((_, start, _, value) => new NumberSyntax(start, value)))
                        .AndSkip(ZeroOrOne(Literals.Char('L')));
            Parser<Argument> argument = OneOf(
                Name.AndSkip(Terms.Char('=')).AndSkip(Not(Literals.Char('='))).And(Operand)
                    .Then(named => new Argument(named.Item1.Identifier, named.Item2)),
                Expression.Then(value => new Argument(null, value)));
            Parser<IReadOnlyList<Argument>> arguments = Terms.Char('(')
                .SkipAnd(Separated(Terms.Char(','), argument).Else((IReadOnlyList<Argument>)[])).AndSkip(Closing(')'));
            Parser<Syntax> nameOrCall = Name.And(ZeroOrOne(arguments)).Then<Syntax>(parts => parts.Item2 is [var list]
                ? new CallSyntax(parts.Item1.Position, parts.Item1.Identifier, list)
                : parts.Item1);
            return OneOf(number, nameOrCall, Terms.Char('(').SkipAnd(Operand).AndSkip(Closing(')')));
        }
    }
}
