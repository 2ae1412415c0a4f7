namespace LidarGisBridge.Gdal.Vectors;

/// <summary>A value of the field is a long, a double or a string; or null when missing.</summary>
internal enum FieldType
{
    Integer,
    Real,
    Text,
}

internal sealed record Field(string Name, FieldType Type);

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
