namespace LidarGisBridge.Gdal.Vectors;

/// <summary>Puts features into a new layer. Without <see cref="Complete"/> the file is not valid.</summary>
internal interface ILayerFiller : IDisposable
{
    /// <param name="geometry">OGR's, which it takes over; 0 for none.</param>
    /// <param name="values">One for each field.</param>
    void Add(nint geometry, IReadOnlyList<object?> values);

    void Complete();
}
