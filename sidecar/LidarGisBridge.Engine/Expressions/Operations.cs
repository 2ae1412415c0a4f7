using System.Numerics;
using System.Runtime.CompilerServices;
using Lanes = System.Numerics.Vector<double>;

namespace LidarGisBridge.Engine.Expressions;

/// <summary>
/// The vector operations. As in R, a missing operand gives a missing result unless the other decides it.
/// </summary>
internal static class Operations
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes IsFalse(Lanes value) => Vector.Equals<double>(value, Lanes.Zero);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes IsTrue(Lanes value) => ~(IsFalse(value) | Vector.IsNaN(value));

    /// <summary>
    /// Returns 1 where the mask is set and 0 elsewhere, but a missing value where an operand is missing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Truth(Lanes mask, Lanes a, Lanes b) =>
        Vector.ConditionalSelect(Vector.IsNaN(a) | Vector.IsNaN(b), new Lanes(double.NaN), mask & Lanes.One);

    public readonly struct Add : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => a + b;
    }

    public readonly struct Subtract : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => a - b;
    }

    public readonly struct Multiply : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => a * b;
    }

    public readonly struct Divide : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => a / b;
    }

    public readonly struct Negative : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => -a;
    }

    public readonly struct Modulo : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => a - Vector.Floor(a / b) * b;
    }

    public readonly struct Less : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Truth(Vector.LessThan<double>(a, b), a, b);
    }

    public readonly struct LessOrEqual : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Truth(Vector.LessThanOrEqual<double>(a, b), a, b);
    }

    public readonly struct Greater : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Truth(Vector.LessThan<double>(b, a), a, b);
    }

    public readonly struct GreaterOrEqual : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Truth(Vector.LessThanOrEqual<double>(b, a), a, b);
    }

    public readonly struct Equal : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Truth(Vector.Equals<double>(a, b), a, b);
    }

    public readonly struct NotEqual : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Truth(~Vector.Equals<double>(a, b), a, b);
    }

    public readonly struct Matches : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Vector.Equals<double>(a, b) & Lanes.One;
    }

    public readonly struct Not : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Truth(IsFalse(a), a, a);
    }

    public readonly struct And : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) =>
            Vector.AndNot(Truth(Lanes.AllBitsSet, a, b), IsFalse(a) | IsFalse(b));
    }

    public readonly struct Or : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) =>
            Vector.ConditionalSelect(IsTrue(a) | IsTrue(b), Lanes.One, Truth(Lanes.Zero, a, b));
    }

    public readonly struct Choose : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) =>
            Vector.ConditionalSelect(IsTrue(a), b, Vector.ConditionalSelect(IsFalse(a), c, a));
    }

    public readonly struct IsMissing : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Vector.IsNaN(a) & Lanes.One;
    }

    public readonly struct SquareRoot : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Vector.SquareRoot(a);
    }

    public readonly struct Absolute : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Vector.Abs(a);
    }

    public readonly struct Floor : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Vector.Floor(a);
    }

    public readonly struct Ceiling : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Vector.Ceiling(a);
    }

    public readonly struct Truncate : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Vector.Truncate(a);
    }

    public readonly struct Least : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Vector.Min(a, b);
    }

    public readonly struct Greatest : IElementwise
    {
        public static Lanes Apply(Lanes a, Lanes b, Lanes c) => Vector.Max(a, b);
    }
}
