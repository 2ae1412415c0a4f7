namespace LidarGisBridge.Gdal.Vectors;

/// <summary>A value of the field is a long, a double or a string; or null when missing.</summary>
internal enum FieldType
{
    Integer,
    Real,
    Text,
}

internal sealed record Field(string Name, FieldType Type)
{
    /// <summary>The numbers that a user's table wrote with zeros at the end, such as plot 1.10.</summary>
    public IReadOnlyDictionary<double, string>? Spellings { get; init; }

    /// <summary>Returns null unless the value is one of <see cref="Spellings"/>.</summary>
    public string? SpellingOf(object? value) =>
        Spellings is not null && value is double real ? Spellings.GetValueOrDefault(real) : null;
}

/// <summary>What a layer holds, by OGR's codes.</summary>
internal enum GeometryKind
{
    Any = 0,
    Point = 1,
    Polygon = 3,
    MultiPolygon = 6,
    None = 100,
    PointZ = unchecked((int)0x80000001),
}
