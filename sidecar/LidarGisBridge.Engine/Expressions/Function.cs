using System.Numerics;
using System.Runtime.CompilerServices;

namespace LidarGisBridge.Engine.Expressions;

/// <summary>A function or operator of the language. True is 1, false is 0, and a missing value is NaN.</summary>
/// <param name="parameters">R's names, each optionally followed by = and a default.</param>
internal abstract class Function(string name, params string[] parameters)
{
    public string Name => name;

    public IReadOnlyList<string> Parameters => parameters;

    /// <summary>Whether it takes any number of arguments, and is applied to them pair by pair.</summary>
    public bool Folds { get; init; }

    public abstract void Apply(ReadOnlySpan<Register> arguments, Register result);
}

/// <summary>An operation on up to three vectors of values. A struct, so that the loop is compiled for each.</summary>
internal interface IElementwise
{
    static abstract Vector<double> Apply(Vector<double> a, Vector<double> b, Vector<double> c);
}

/// <summary>Works element by element, and repeats a single value as needed.</summary>
internal sealed class Elementwise<TOperation>(string name, params string[] parameters) : Function(name, parameters)
    where TOperation : struct, IElementwise
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(ReadOnlySpan<Register> arguments, Register result)
    {
        (Register a, Register b, Register c) = (arguments[0], arguments[arguments.Length / 2], arguments[^1]);
        result.Resize(a.Length != 1 ? a.Length : b.Length != 1 ? b.Length : c.Length);
        Span<Vector<double>> target = result.Vectors;
        for (int index = 0; index < target.Length; index++)
        {
            target[index] = TOperation.Apply(a.VectorAt(index), b.VectorAt(index), c.VectorAt(index));
        }
    }
}

/// <summary>
/// Works like <see cref="Elementwise{T}"/>, but without vector instructions, which would round differently on each
/// processor.
/// </summary>
internal sealed class OneByOne(string name, Func<double, double, double> operation, params string[] parameters)
    : Function(name, parameters)
{
    public override void Apply(ReadOnlySpan<Register> arguments, Register result)
    {
        ReadOnlySpan<double> a = arguments[0].Values;
        ReadOnlySpan<double> b = arguments[^1].Values;
        Span<double> target = result.Resize(a.Length != 1 ? a.Length : b.Length);
        for (int index = 0; index < target.Length; index++)
        {
            target[index] = operation(a[a.Length == 1 ? 0 : index], b[b.Length == 1 ? 0 : index]);
        }
    }
}

/// <summary>The values for which a condition holds. As in R, a missing condition gives a missing value.</summary>
internal sealed class SubsetFunction() : Function("[", "x", "condition")
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(ReadOnlySpan<Register> arguments, Register result)
    {
        ReadOnlySpan<double> values = arguments[0].Values;
        ReadOnlySpan<double> conditions = arguments[1].Values;
        Span<double> kept = result.Resize(values.Length);
        (int count, int step) = (0, conditions.Length == values.Length ? 1 : 0);
        for (int index = 0; index < values.Length; index++)
        {
            double condition = conditions[index * step];
            kept[count] = values[index] * condition;
            count += condition != 0 ? 1 : 0;
        }

        result.Resize(count);
    }
}

/// <summary>A list of single values.</summary>
internal sealed class JoinFunction() : Function("c")
{
    public override void Apply(ReadOnlySpan<Register> arguments, Register result)
    {
        Span<double> members = result.Resize(arguments.Length);
        for (int index = 0; index < members.Length; index++)
        {
            members[index] = arguments[index].Values[0];
        }
    }
}
