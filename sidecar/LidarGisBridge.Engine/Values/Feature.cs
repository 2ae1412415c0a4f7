using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Text;

namespace LidarGisBridge.Engine.Values;

/// <summary>A feature's place in its layer. It must follow from the data alone, never from the chunks.</summary>
internal readonly record struct SortKey(long Major, long Minor = 0) : IComparable<SortKey>
{
    public int CompareTo(SortKey other) => (Major, Minor).CompareTo((other.Major, other.Minor));
}

/// <param name="Anchor">The chunk or area that owns this position owns the feature.</param>
/// <param name="Wkb">The geometry as well-known binary; empty for none.</param>
/// <param name="Values">One for each field: a long, a double, a string, or null when missing.</param>
internal sealed record Feature(Point2 Anchor, SortKey Order, byte[] Wkb, object?[] Values)
{
    /// <summary>A row of a table, or a feature that no chunk has to own.</summary>
    public static Feature Of(byte[] wkb, params object?[] values) =>
        new(new Point2(double.NaN, double.NaN), default, wkb, values);

    /// <summary>Returns NaN when the value is missing, or is text that is not plainly a number.</summary>
    public double Number(int field) => Values[field] switch
    {
        long integer => integer,
        double real => real,
        string text when !DecimalText.MayBeGrouped(text) => DecimalText.Parse(text),
        _ => double.NaN,
    };
}

internal sealed record FeatureSchema(GeometryKind Geometry, params IReadOnlyList<Field> Fields)
{
    /// <summary>A text that a GeoPackage keeps with the layer. Other formats lose it.</summary>
    public string Description { get; init; } = "";

    /// <summary>Returns the place of a field, or -1. Like GeoPackage, it ignores letter case.</summary>
    public int IndexOf(string name) =>
        Fields.ToList().FindIndex(field => field.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>Finds a field of numbers that the layer is known to have.</summary>
    public NumberField Number(Field field) => Number(field.Name);

    /// <inheritdoc cref="Number(Field)"/>
    public NumberField Number(string name) =>
        IndexOf(name) is >= 0 and var index && Fields[index].Type != FieldType.Text
            ? new NumberField(index)
            : throw new InvalidOperationException($"The layer has no field of numbers called {name}.");
}

/// <summary>
/// A field of numbers at its place in one layer, as <see cref="FeatureSchema.Number(Field)"/> finds it.
/// </summary>
internal readonly record struct NumberField(int Index)
{
    /// <summary>Returns NaN when the value is missing.</summary>
    public double Of(Feature feature) => feature.Number(Index);

    /// <summary>Returns the value as another feature can take it: a long, a double or null.</summary>
    public object? ValueIn(Feature feature) => feature.Values[Index];
}
