using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Crs;

/// <summary>The way from one coordinate system to another that PROJ picks, in easting, northing order.</summary>
internal sealed class Transformation : IDisposable
{
    private readonly nint handle;

    public Transformation(CoordinateSystem source, CoordinateSystem target)
    {
        using var from = new SpatialReference(source.Wkt);
        using var to = new SpatialReference(target.Wkt);
        handle = Osr.CreateTransformation(from.Handle, to.Handle);
        GdalLibrary.Check(handle != 0, $"There is no way from {source} to {target}", "check both coordinate systems");
    }

    /// <summary>Transforms in place, on one thread at a time. False when a point lies outside either system.</summary>
    public bool TryApply(Span<double> x, Span<double> y, Span<double> z)
    {
        int[] succeeded = new int[x.Length];
        _ = Osr.Transform(handle, x.Length, x, y, z, succeeded);
        Cpl.ErrorReset();
        return !succeeded.Contains(0);
    }

    public void Dispose() => Osr.DestroyTransformation(handle);
}
