using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Values;

/// <summary>Some columns of a cloud: fixed fields, and extra attributes by name.</summary>
internal sealed class ColumnSet(PointFields fields, params IEnumerable<string> attributes)
{
    public static ColumnSet None { get; } = new(PointFields.None);

    public PointFields Fields => fields;

    public IReadOnlyList<string> Attributes { get; } = [.. attributes.Distinct().Order(StringComparer.Ordinal)];

    public bool IsEmpty => fields == PointFields.None && Attributes.Count == 0;

    public int BytesPerPoint =>
        PointColumns.Each(fields).Sum(each => PointColumns.WidthOf(each, 0)) + sizeof(double) * Attributes.Count;

    public static implicit operator ColumnSet(PointFields fields) => new(fields);

    public static ColumnSet operator |(ColumnSet first, ColumnSet second) =>
        new(first.Fields | second.Fields, first.Attributes.Concat(second.Attributes));

    public ColumnSet Except(ColumnSet other) => new(fields & ~other.Fields, Attributes.Except(other.Attributes));

    public override string ToString() => $"{(int)fields} {string.Join('\t', Attributes)}";
}
