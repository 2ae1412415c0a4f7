namespace LidarGisBridge.Engine.Expressions;

/// <summary>An expression as it was written. Operators are calls of functions with the operator's name.</summary>
/// <param name="Position">Where it starts in the text, from 0.</param>
internal abstract record Syntax(int Position)
{
    public static implicit operator Syntax(double value) => new NumberSyntax(0, value);

    public static Syntax operator <(Syntax left, Syntax right) => Call("<", left, right);

    public static Syntax operator >(Syntax left, Syntax right) => Call(">", left, right);

    public static Syntax operator <=(Syntax left, Syntax right) => Call("<=", left, right);

    public static Syntax operator >=(Syntax left, Syntax right) => Call(">=", left, right);

    public static Syntax operator &(Syntax left, Syntax right) => Call("&", left, right);

    public static Syntax operator |(Syntax left, Syntax right) => Call("|", left, right);

    public static Syntax operator +(Syntax left, Syntax right) => Call("+", left, right);

    public static Syntax operator -(Syntax left, Syntax right) => Call("-", left, right);

    public static Syntax operator *(Syntax left, Syntax right) => Call("*", left, right);

    public static Syntax operator !(Syntax operand) => Call("!", operand);

    public static Syntax Name(string name) => new NameSyntax(0, name);

    public static Syntax Call(string function, params Syntax[] arguments) =>
        new CallSyntax(
            arguments.FirstOrDefault()?.Position ?? 0,
            function,
            [.. arguments.Select(value => new Argument(null, value))]);

    /// <summary>Returns a copy with every part at one position, for text that the user did not write.</summary>
    public Syntax At(int position) => this is CallSyntax call
        ? new CallSyntax(
            position, call.Function, [.. call.Arguments.Select(each => each with { Value = each.Value.At(position) })])
        : this with { Position = position };

    public Syntax Is(Syntax other) => Call("==", this, other);

    public Syntax In(IEnumerable<double> values) =>
        Call("%in%", this, Call("c", [.. values.Select(value => (Syntax)value)]));
}

internal sealed record NumberSyntax(int Position, double Value) : Syntax(Position);

internal sealed record NameSyntax(int Position, string Identifier) : Syntax(Position);

internal sealed record CallSyntax(int Position, string Function, IReadOnlyList<Argument> Arguments) : Syntax(Position);

internal sealed record Argument(string? Name, Syntax Value);
