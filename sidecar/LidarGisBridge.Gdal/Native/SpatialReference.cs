namespace LidarGisBridge.Gdal.Native;

/// <summary>
/// A short-lived native coordinate system. GDAL's may not be shared between threads, so none is kept.
/// </summary>
internal readonly ref struct SpatialReference
{
    /// <param name="wkt">Null for no system, which gives a null handle, as does text that cannot be parsed.</param>
    public SpatialReference(string? wkt)
    {
        GdalLibrary.Require();
        Handle = wkt is null ? 0 : Osr.Create(wkt);
        if (Handle != 0)
        {
            Osr.SetAxisMappingStrategy(Handle, Osr.TraditionalAxisOrder);
        }

        Cpl.ErrorReset();
    }

    public nint Handle { get; }

    public void Dispose()
    {
        if (Handle != 0)
        {
            Osr.Release(Handle);
        }
    }
}
